#define TINYOBJLOADER_IMPLEMENTATION
#include "io/tinyobj.hpp"
