#pragma once

#include <memory>
#include <string>
#include <string_view>

namespace rastile::detail {

/// A view of bytes that keeps them alive.
struct SharedBytes {
    SharedBytes() = default;
    explicit SharedBytes(std::string bytes)
        : owner(std::make_shared<const std::string>(std::move(bytes))), view(*owner) {}

    explicit operator bool() const { return owner != nullptr; }
    SharedBytes part(std::size_t offset, std::size_t length) const {
        SharedBytes result = *this;
        result.view = view.substr(offset, length);
        return result;
    }

    std::shared_ptr<const std::string> owner;
    std::string_view view;
};

}  // namespace rastile::detail
