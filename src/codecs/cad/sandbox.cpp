#include "codecs/cad/sandbox.hpp"

#include <Interface_Check.hxx>
#include <Interface_InterfaceModel.hxx>
#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <Message_Printer.hxx>
#include <STEPCAFControl_Controller.hxx>
#include <StepSelect_WorkLibrary.hxx>
#include <sstream>

#include "codecs/cad/answer.hpp"

namespace rastile::detail::cad {
namespace {

class FaultSender : public Message_Printer {
public:
    explicit FaultSender(std::FILE* answer) : answer_(answer) {}

    void report(std::string text) const { send_fault(answer_, {std::move(text), file}); }

    std::size_t file = 0;  ///< That is being parsed.

private:
    void send(const TCollection_AsciiString& text, const Message_Gravity gravity) const override {
        if (gravity >= Message_Fail) report(text.ToCString());
    }

    std::FILE* answer_;
};

class InputFiles : public StepSelect_WorkLibrary {
public:
    InputFiles(const CadInput& input, FaultSender& faults) : faults_(faults) {
        for (std::size_t number = 0; number < input.files.size(); ++number)
            unread_.try_emplace(CadInput::name_of(number), number, input.files[number]);
    }

    Standard_Integer ReadFile(const Standard_CString path, Handle(Interface_InterfaceModel) & model,
                              const Handle(Interface_Protocol) & protocol) const override {
        constexpr int cannot_open = -1;
        // The library puts a folder of its own making before each name.
        const std::string_view whole = path;
        const std::string name(whole.substr(whole.find_last_of('/') + 1));
        const auto found = unread_.find(name);
        if (found == unread_.end()) faults_.report(fmt::format("the part '{}' is not in a STEP file", name));
        if (found == unread_.end() || found->second.second.empty()) return cannot_open;
        // Each is given once, which ends any cycle.
        std::istringstream content(std::string(std::exchange(found->second.second, {})));
        faults_.file = found->second.first;
        const int status = ReadStream(path, content, model, protocol);
        const Handle(Interface_Check) check = model.IsNull() ? nullptr : model->GlobalCheck();
        if (!check.IsNull() && check->HasFailed()) faults_.report(check->CFail(1));
        faults_.file = 0;
        return status;
    }

private:
    FaultSender& faults_;
    mutable std::map<std::string, std::pair<std::size_t, std::string_view>> unread_;
};

/// Each reader, also those that the library starts for an assembly's parts, opens files through the controller that
/// is recorded for STEP. Only a derived class can take that place.
class Controller : public STEPCAFControl_Controller {
public:
    Controller(const CadInput& input, FaultSender& faults) { myAdaptorLibrary = new InputFiles(input, faults); }
    DEFINE_STANDARD_RTTI_INLINE(Controller, STEPCAFControl_Controller)
};

}  // namespace

void confine_to(const CadInput& input, std::FILE* answer) {
    const Handle(FaultSender) faults = new FaultSender(answer);
    Message::DefaultMessenger()->ChangePrinters().Clear();
    Message::DefaultMessenger()->AddPrinter(faults);
    if (input.is_iges) return;
    STEPCAFControl_Controller::Init();
    const Handle(Controller) controller = new Controller(input, *faults);
    controller->AutoRecord();
}

}  // namespace rastile::detail::cad
