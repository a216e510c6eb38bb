// Shaders of your own. docs/shaders.md is the tutorial.
#pragma once

#include "rastile/material.hpp"
#include "rastile/shader/shader.hpp"
