#pragma once

#include <Message_SequenceOfPrinters.hxx>
#include <mutex>
#include <set>

#include "image/cad_codec.hpp"

namespace rastile::detail::cad {

/// The name by which OpenCASCADE opens `CadInput::bytes`.
inline constexpr const char* main_file = "/input";

/// While it lasts, OpenCASCADE prints nothing, and this thread opens no file through it but those of the input. Its
/// readers keep state in globals, so only one sandbox exists at a time.
class Sandbox {
public:
    /// It puts the library's errors in `faults`.
    Sandbox(const CadInput& input, std::vector<std::string>& faults);
    Sandbox(const Sandbox&) = delete;
    Sandbox& operator=(const Sandbox&) = delete;
    ~Sandbox();

    /// The content of a file that the library asks for. Each is given once, which ends any cycle; all else is empty.
    std::string_view take(std::string_view path);

private:
    std::unique_lock<std::mutex> turn_;
    const CadInput& input_;
    Message_SequenceOfPrinters printers_;
    std::set<const std::string*> taken_;
};

}  // namespace rastile::detail::cad
