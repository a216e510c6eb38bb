// Reads a file into an XDE document, and walks its assembly.
#include <IGESCAFControl_Reader.hxx>
#include <Interface_Check.hxx>
#include <Interface_InterfaceModel.hxx>
#include <OSD_Parallel.hxx>
#include <STEPCAFControl_Reader.hxx>
#include <TDataStd_Name.hxx>
#include <TDocStd_Document.hxx>
#include <TransferBRep.hxx>
#include <Transfer_TransientProcess.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <XCAFPrs_DocumentExplorer.hxx>
#include <XSControl_TransferReader.hxx>
#include <XSControl_WorkSession.hxx>

#include "codecs/cad/answer.hpp"
#include "codecs/cad/meshing.hpp"
#include "codecs/cad/sandbox.hpp"
#include "platform/isolation.hpp"
#include "platform/memory_file.hpp"
#include "rastile/limits.hpp"

namespace rastile::detail {
namespace cad {
namespace {

bool read_step(Handle(TDocStd_Document) & document) {
    STEPCAFControl_Reader reader;
    reader.SetPropsMode(false), reader.SetGDTMode(false), reader.SetViewMode(false), reader.SetLayerMode(false),
        reader.SetMatMode(false);
    return reader.ReadFile(CadInput::name_of(0).c_str()) == IFSelect_RetDone && reader.Transfer(document);
}

bool has_failed(const Handle(Interface_Check) & check) { return !check.IsNull() && check->HasFailed(); }

bool read_iges(std::string_view bytes, Handle(TDocStd_Document) & document, std::FILE* answer) {
    // This reader takes only a file's name.
    const platform::MemoryFile file(bytes);
    IGESCAFControl_Reader reader;
    reader.SetReadVisible(true);
    if (reader.ReadFile(file.path().c_str()) != IFSelect_RetDone) return false;
    const Handle(Interface_InterfaceModel) entities = reader.Model();
    const auto report_each = [&](auto is_damaged) {
        for (int number = 1; number <= entities->NbEntities(); ++number) {
            // Each has two lines in the directory, whose numbers name it.
            if (is_damaged(number)) send_fault(answer, {fmt::format("the entity D{} is damaged", 2 * number - 1)});
        }
    };
    report_each(
        [&](int number) { return entities->IsErrorEntity(number) || has_failed(entities->Check(number, true)); });
    const bool is_read = reader.Transfer(document);
    const Handle(Transfer_TransientProcess) results = reader.WS()->TransferReader()->TransientProcess();
    report_each([&](int number) {
        const Handle(Standard_Transient)& entity = entities->Value(number);
        return !results.IsNull() && has_failed(results->Check(entity)) &&
               TransferBRep::ShapeResult(results, entity).IsNull();
    });
    return is_read;
}

std::string name_of(const TDF_Label& label) {
    Handle(TDataStd_Name) name;
    const std::string text =
        label.FindAttribute(TDataStd_Name::GetID(), name) ? TCollection_AsciiString(name->Get()).ToCString() : "";
    // The library's own words for what has no name.
    return text.starts_with("=>") || text == "COMPOUND" || text == "SOLID" || text == "SHELL" || text == "FACE" ? ""
                                                                                                                : text;
}

glm::dmat4 matrix_of(const TopLoc_Location& location) {
    glm::dmat4 matrix(1);
    for (int i = 0; i < 12; ++i) matrix[i / 3][i % 3] = location.Transformation().Value(i % 3 + 1, i / 3 + 1);
    return matrix;
}

/// Returns the product of each of the model's shapes.
std::vector<TDF_Label> walk(const Handle(TDocStd_Document) & document, CadModel& model) {
    std::vector<TDF_Label> products;
    NCollection_DataMap<TDF_Label, std::size_t, TDF_LabelMapHasher> numbers;
    std::vector<std::size_t> ancestors;
    for (XCAFPrs_DocumentExplorer each(document, XCAFPrs_DocumentExplorerFlags_None); each.More(); each.Next()) {
        if (model.nodes.size() == limits::instances) fail("it is past the limit of {} objects", limits::instances);
        const XCAFPrs_DocumentNode& found = each.Current();
        ancestors.resize(each.CurrentDepth());
        CadModel::Node& node = model.nodes.emplace_back(CadModel::Node{name_of(found.RefLabel)});
        if (!ancestors.empty()) node.parent = ancestors.back();
        ancestors.push_back(model.nodes.size() - 1);
        if (found.IsAssembly || !found.Style.IsVisible()) continue;
        if (!numbers.IsBound(found.RefLabel))
            numbers.Bind(found.RefLabel, products.size()), products.push_back(found.RefLabel);
        node.shape = numbers.Find(found.RefLabel);
        // A top shape's own place is in its triangles already.
        node.to_world = found.Label == found.RefLabel ? glm::dmat4(1) : matrix_of(found.Location);
        node.color = color_of(found.Style);
    }
    return products;
}

/// A small part of a large assembly gets a share of its size that is coarser, but still serves for a close-up.
void mesh_all(std::span<const TDF_Label> products, bool uses_threads, CadModel& model) {
    constexpr double share_of_size = 7e-4, least = 1e-6;
    std::vector<double> sizes;
    for (const TDF_Label& product : products) sizes.push_back(diagonal_of(XCAFDoc_ShapeTool::GetShape(product)));
    const double largest = sizes.empty() ? 0 : std::ranges::max(sizes);
    for (std::size_t i = 0; i < products.size(); ++i)
        model.shapes.push_back(
            mesh_product(products[i], std::max(share_of_size * std::sqrt(sizes[i] * largest), least), uses_threads));
}

void read_and_send(const CadInput& input, std::FILE* answer) try {
    // oneTBB's threads, which it would use otherwise, are not in this process.
    OSD_Parallel::SetUseOcctThreads(true);
    confine_to(input, answer);
    Handle(TDocStd_Document) document = new TDocStd_Document("MDTV-XCAF");
    XCAFDoc_DocumentTool::Set(document->Main());
    CadModel model;
    if (input.is_iges ? read_iges(input.files.front(), document, answer) : read_step(document))
        mesh_all(walk(document, model), input.uses_threads, model);
    send_model(answer, model);
} catch (const Standard_Failure& failure) {
    send_fault(answer, {fmt::format("{} {}", failure.DynamicType()->Name(), failure.GetMessageString())});
} catch (const std::exception& failure) {
    send_fault(answer, {failure.what()});
}

/// The library keeps its state in globals, cannot be interrupted, and crashes on many damaged files.
CadModel read_model(const CadInput& input) {
    return receive_model(platform::run_isolated([&](std::FILE* answer) { read_and_send(input, answer); }));
}

}  // namespace
}  // namespace cad

const CadCodec rastile_cad{.version = RASTILE_VERSION, .reads_other_files = true, .read = cad::read_model};

}  // namespace rastile::detail
