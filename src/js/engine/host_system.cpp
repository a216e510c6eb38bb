#include "platform/host_system.hpp"

#include "js/engine/host.hpp"

bool rastile::platform::is_windows() { return detail::ask_host("isWindows").isTrue(); }
