// What crosses between C and C++: errors, flags and lists of text.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "base/error_message.hpp"
#include "base/fail.hpp"
#include "rastile/scene.hpp"

namespace rastile::detail {

/// For `rastile_error`.
void keep_error(const char* message) noexcept;

/// Returns what `work` does, or `failure` if it throws.
template <class Work, class Result = std::invoke_result_t<Work>>
Result guarded(const Work& work, Result failure = {}) noexcept try {
    return work();
} catch (const std::exception& error) {
    keep_error(message_of(error));
    return failure;
} catch (...) {
    keep_error("a callback threw an exception");
    return failure;
}

template <class T>
T* required(T* pointer, std::string_view name) {
    if (pointer == nullptr) fail("{} is NULL", name);
    return pointer;
}

/// No bytes need no pointer.
std::string_view bytes_at(const void* bytes, std::size_t size);
Settings settings_from(const char* const* flags);

/// Texts that C can walk through.
class TextList {
public:
    explicit TextList(std::vector<std::string> texts = {});
    explicit TextList(const std::vector<Warning>& warnings);
    TextList(TextList&&) = default;
    TextList& operator=(TextList&&) = default;

    const char* const* data() const { return pointers_.data(); }

private:
    std::vector<std::string> texts_;
    std::vector<const char*> pointers_;
};

/// What `name` stands for among `choices`, whose elements are pairs. `what` says what kind of name it is.
template <class Choices>
const auto& chosen_from(const Choices& choices, const char* name, std::string_view what) {
    std::string known;
    for (const auto& choice : choices) {
        if (std::string_view(choice.first) == required(name, what)) return choice.second;
        (known += known.empty() ? "" : ", ") += choice.first;
    }
    fail("there is no {} '{}'; there are: {}", what, name, known);
}

}  // namespace rastile::detail
