#include "rastile/environment.hpp"
namespace rastile {
Environment Environment::studio() { return {}; }
Environment Environment::white() { return {}; }
Environment::Environment(DataImage<float>) {}
}  // namespace rastile
