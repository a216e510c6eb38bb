// All of Rastile but doctest.hpp.
#pragma once

#include "rastile/compare.hpp"
#include "rastile/golden.hpp"
#include "rastile/job.hpp"
#include "rastile/limits.hpp"
#include "rastile/load.hpp"
#include "rastile/pipeline/pipeline.hpp"
#include "rastile/renderer.hpp"
#include "rastile/settings.hpp"
#include "rastile/write.hpp"
