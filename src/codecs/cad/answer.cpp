#include "codecs/cad/answer.hpp"

#include <cstring>
#include <mutex>

namespace rastile::detail::cad {
namespace {

enum class Record : char { fault, model };

/// Calls `visit` on each member, in one order for both ways.
template <class Whole, class Visit>
void visit_members(Whole& whole, Visit&& visit) {
    if constexpr (requires { whole.text; }) visit(whole.text), visit(whole.file);
    if constexpr (requires { whole.nodes; }) visit(whole.shapes), visit(whole.nodes);
    if constexpr (requires { whole.faces; })
        visit(whole.positions), visit(whole.normals), visit(whole.triangles), visit(whole.faces);
    if constexpr (requires { whole.name; })
        visit(whole.name), visit(whole.parent), visit(whole.shape), visit(whole.to_world), visit(whole.color);
}

template <class Value>
void put(std::string& bytes, const Value& value) {
    if constexpr (std::is_trivially_copyable_v<Value>) {
        bytes.append(reinterpret_cast<const char*>(&value), sizeof(value));
    } else if constexpr (std::ranges::range<Value>) {
        put(bytes, value.size());
        for (const auto& item : value) put(bytes, item);
    } else {
        visit_members(value, [&](const auto& member) { put(bytes, member); });
    }
}

template <class Value>
void take(std::string_view& bytes, Value& value) {
    if constexpr (std::is_trivially_copyable_v<Value>) {
        std::memcpy(static_cast<void*>(&value), bytes.data(), sizeof(value));
        bytes.remove_prefix(sizeof(value));
    } else if constexpr (std::ranges::range<Value>) {
        std::size_t count = 0;
        take(bytes, count);
        value.resize(count);
        for (auto& item : value) take(bytes, item);
    } else {
        visit_members(value, [&](auto& member) { take(bytes, member); });
    }
}

struct Heading {
    Record record;
    std::size_t size;
};

template <class Value>
void send(std::FILE* answer, Record record, const Value& value) {
    static std::mutex mutex;
    std::string bytes;
    put(bytes, value);
    const Heading heading{record, bytes.size()};
    const std::lock_guard lock(mutex);
    std::fwrite(&heading, sizeof(heading), 1, answer);
    std::fwrite(bytes.data(), 1, bytes.size(), answer);
    std::fflush(answer);
}

}  // namespace

void send_fault(std::FILE* answer, const CadModel::Fault& fault) { send(answer, Record::fault, fault); }
void send_model(std::FILE* answer, const CadModel& model) { send(answer, Record::model, model); }

CadModel receive_model(std::string_view answer) {
    CadModel model;
    for (Heading heading{}; answer.size() >= sizeof(heading);) {
        take(answer, heading);
        if (answer.size() < heading.size) break;
        if (heading.record == Record::model) return take(answer, model), model;
        take(answer, model.faults.emplace_back());
    }
    if (model.faults.empty())
        model.faults.push_back({"OpenCASCADE crashed on it, or was stopped"});
    else
        model.faults.front().text += "; OpenCASCADE got no further";
    return model;
}

}  // namespace rastile::detail::cad
