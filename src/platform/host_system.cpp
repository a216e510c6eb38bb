#include "platform/host_system.hpp"

bool rastile::platform::is_windows() { return false; }
