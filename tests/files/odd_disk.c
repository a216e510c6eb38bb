// Preloaded, it makes any disk behave as $ODD_DISK says: "ignores-case", "zero-ids" or "changing-ids".
#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define STORED(path) stored_name(path, (char[PATH_MAX]){0})

static int disk_is(const char* kind) { return strcmp(getenv("ODD_DISK"), kind) == 0; }

/// With each step that exists spelled as its folder lists it.
static const char* stored_name(const char* path, char* name) {
    if (!disk_is("ignores-case") || strlen(path) >= PATH_MAX) return path;
    for (const char* step = path; *step != 0;) {
        const size_t length = strcspn(step, "/"), start = step - path;
        DIR* folder = length > 0 ? REAL(opendir)(start > 0 ? name : ".") : NULL;
        memcpy(name + start, step, length + 1);
        for (struct dirent* entry; folder != NULL && (entry = readdir(folder)) != NULL;) {
            if (strlen(entry->d_name) == length && strncasecmp(entry->d_name, step, length) == 0)
                memcpy(name + start, entry->d_name, length);
        }
        if (folder != NULL) closedir(folder);
        step += length + (step[length] == '/');
    }
    return name;
}

static int with_odd_id(int result, struct stat* status) {
    static _Atomic ino_t latest;
    if (disk_is("zero-ids")) status->st_ino = 0;
    if (disk_is("changing-ids")) status->st_ino = ++latest;
    return result;
}

int open(const char* path, int flags, ...) {
    va_list rest;
    va_start(rest, flags);
    const int mode = va_arg(rest, int);
    va_end(rest);
    return REAL(open)(STORED(path), flags, mode);
}
int openat(int folder, const char* path, int flags, ...) {
    return REAL(openat)(folder, folder == AT_FDCWD ? STORED(path) : path, flags, 0666);
}
int stat(const char* path, struct stat* status) { return with_odd_id(REAL(stat)(STORED(path), status), status); }
int lstat(const char* path, struct stat* status) { return with_odd_id(REAL(lstat)(STORED(path), status), status); }
int fstat(int descriptor, struct stat* status) { return with_odd_id(REAL(fstat)(descriptor, status), status); }
int access(const char* path, int mode) { return REAL(access)(STORED(path), mode); }
int mkdir(const char* path, mode_t mode) { return REAL(mkdir)(STORED(path), mode); }
int rename(const char* from, const char* to) { return REAL(rename)(STORED(from), STORED(to)); }
int unlink(const char* path) { return REAL(unlink)(STORED(path)); }
int remove(const char* path) { return REAL(remove)(STORED(path)); }
int linkat(int from_folder, const char* from, int to_folder, const char* to, int flags) {
    return REAL(linkat)(from_folder, from, to_folder, STORED(to), flags);
}
DIR* opendir(const char* path) { return REAL(opendir)(STORED(path)); }
FILE* fopen64(const char* path, const char* mode) { return REAL(fopen64)(STORED(path), mode); }

/// As on Windows, it keeps the spelling that it was given.
char* realpath(const char* path, char* result) {
    char* found = REAL(realpath)(STORED(path), result);
    const size_t length = strlen(path);
    if (found != NULL && strcasecmp(found, path) == 0) memcpy(found, path, length);
    return found;
}
