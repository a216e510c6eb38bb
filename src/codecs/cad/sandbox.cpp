#include "codecs/cad/sandbox.hpp"

#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <Message_Printer.hxx>
#include <STEPCAFControl_Controller.hxx>
#include <StepSelect_WorkLibrary.hxx>
#include <sstream>

namespace rastile::detail::cad {
namespace {

std::mutex one_at_a_time;
thread_local Sandbox* current = nullptr;

class FaultList : public Message_Printer {
public:
    explicit FaultList(std::vector<std::string>& faults) : faults_(faults) {}

private:
    void send(const TCollection_AsciiString& text, const Message_Gravity gravity) const override {
        const std::lock_guard lock(mutex_);
        if (gravity >= Message_Fail) faults_.emplace_back(text.ToCString());
    }

    std::vector<std::string>& faults_;
    mutable std::mutex mutex_;
};

/// Outside a sandbox it is the library's own, since the program may use OpenCASCADE too.
class InputFiles : public StepSelect_WorkLibrary {
public:
    Standard_Integer ReadFile(const Standard_CString name, Handle(Interface_InterfaceModel) & model,
                              const Handle(Interface_Protocol) & protocol) const override {
        if (current == nullptr) return StepSelect_WorkLibrary::ReadFile(name, model, protocol);
        std::istringstream content(std::string(current->take(name)));
        return ReadStream(name, content, model, protocol);
    }
};

/// Each reader, also those that the library starts for an assembly's parts, opens files through the controller that
/// is recorded for STEP. Only a derived class can take that place.
class Controller : public STEPCAFControl_Controller {
public:
    Controller() { myAdaptorLibrary = new InputFiles; }
    DEFINE_STANDARD_RTTI_INLINE(Controller, STEPCAFControl_Controller)
};

void record_controller() {
    STEPCAFControl_Controller::Init();
    const Handle(Controller) controller = new Controller;
    controller->AutoRecord();
}

}  // namespace

Sandbox::Sandbox(const CadInput& input, std::vector<std::string>& faults)
    : turn_(one_at_a_time), input_(input), printers_(Message::DefaultMessenger()->Printers()) {
    static std::once_flag once;
    std::call_once(once, record_controller);
    Message::DefaultMessenger()->ChangePrinters().Clear();
    Message::DefaultMessenger()->AddPrinter(new FaultList(faults));
    current = this;
}

Sandbox::~Sandbox() {
    current = nullptr;
    Message::DefaultMessenger()->ChangePrinters() = printers_;
}

std::string_view Sandbox::take(std::string_view path) {
    if (path == main_file && taken_.insert(nullptr).second) return input_.bytes;
    // The library puts a folder of its own making before each name.
    const std::string* best = nullptr;
    std::size_t longest = 0;
    for (const auto& [name, bytes] : input_.others) {
        const auto shared = static_cast<std::size_t>(
            std::mismatch(name.rbegin(), name.rend(), path.rbegin(), path.rend()).first - name.rbegin());
        const bool has_its_base = shared >= name.size() - (name.find_last_of("/\\") + 1);
        if (has_its_base && shared > longest) best = &bytes, longest = shared;
    }
    return best != nullptr && taken_.insert(best).second ? std::string_view(*best) : "";
}

}  // namespace rastile::detail::cad
