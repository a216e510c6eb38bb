// An Emscripten library, which hands the engine's calls to src/js/host. Each thread makes its own, so none waits for another.
addToLibrary({
  $host__postset: 'Module["ask"] = host.ask; Module["memory"] = host.memory;',
  $host: "=makeHost(() => wasmMemory)",
  $getEnvStrings__deps: ["$host"],
  $getEnvStrings: () => host.environment(),
});

const systemCalls = `chmod dup faccessat fchmod fcntl64 fstat64 ftruncate64 getcwd getdents64 ioctl linkat lstat64 mkdirat
  newfstatat openat poll readlinkat renameat rmdir stat64 unlinkat`;
const others = "fd_close fd_fdstat_get fd_read fd_seek fd_write host_flock emscripten_num_logical_cores";

for (const [names, prefix] of [
  [systemCalls, "__syscall_"],
  [others, ""],
]) {
  for (const name of names.split(/\s+/)) {
    const symbol = prefix + name;
    addToLibrary({
      [symbol]: `=host.calls.${name}`,
      [`${symbol}__deps`]: ["$host"],
      [`${symbol}__proxy`]: "none",
      [`${symbol}__i53abi`]: false,
    });
  }
}
