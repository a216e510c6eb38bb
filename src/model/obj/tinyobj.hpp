// tinyobjloader, in doubles and under a name of our own, so that a host's copy cannot clash with it.
#pragma once

#define tinyobj rastile_tinyobj
#define TINYOBJLOADER_USE_DOUBLE
#include <tiny_obj_loader.h>
