// PLY's syntax: a header that declares elements and their properties, and then their values.
#pragma once

#include "files/bytes.hpp"
#include "model/words.hpp"

namespace rastile::detail {

enum class PlyType : std::uint8_t { int8, uint8, int16, uint16, int32, uint32, float32, float64, int64, uint64 };

struct PlyProperty {
    std::string name;
    PlyType type;
    std::optional<PlyType> count_type;  ///< For a list.
};

struct PlyElement {
    std::string name;
    std::size_t count;
    std::vector<PlyProperty> properties;

    /// The place of the first property that has one of these names, and is or is not a list.
    std::optional<std::size_t> find(std::initializer_list<std::string_view> names, bool is_list = false) const;
};

/// The values of one vertex, face or other item, by property.
struct PlyRecord {
    std::vector<double> numbers;
    std::vector<std::vector<double>> lists;
    bool has_more = false;  ///< Its line holds more than the header says.
};

class PlyFile {
public:
    /// Reads the header. Throws if the rest of the file is too short for it.
    explicit PlyFile(ByteSource& source);

    /// Elements must be read in order, each in full.
    [[gnu::always_inline]] void read(const PlyElement& element, PlyRecord& record) {
        record.numbers.resize(element.properties.size());
        record.lists.resize(element.properties.size());
        double* next = record.numbers.data();
        for (const PlyProperty& property : element.properties) {
            property.count_type ? read_list(property, record.lists[next - record.numbers.data()])
                                : void(*next = number(property.type));
            ++next;
        }
        record.has_more = has_record_lines_ && words_ && words_->skip_line();
    }

    /// At the line or byte that has been reached.
    [[noreturn]] void fail(std::string_view cause) const;

    struct Comment {
        std::string text;
        std::size_t line;
    };
    std::vector<PlyElement> elements;
    std::vector<Comment> texture_files;

private:
    void read_header();
    void read_header_line(std::string_view line);
    PlyType type_named(std::string_view name) const;
    void check_size();
    void read_list(const PlyProperty& property, std::vector<double>& values);
    void refill(std::size_t needed);

    template <class T>
    [[gnu::always_inline]] double take() {
        if (block_.size() - used_ < sizeof(T)) refill(sizeof(T));
        const char* bytes = block_.data() + std::exchange(used_, used_ + sizeof(T));
        return static_cast<double>(is_big_endian_ ? read_big_endian<T>(bytes) : read_little_endian<T>(bytes));
    }

    [[gnu::always_inline]] double number(PlyType type) {
        if (words_) return words_->number();
        switch (type) {
            case PlyType::int8:
                return take<std::int8_t>();
            case PlyType::uint8:
                return take<std::uint8_t>();
            case PlyType::int16:
                return take<std::int16_t>();
            case PlyType::uint16:
                return take<std::uint16_t>();
            case PlyType::int32:
                return take<std::int32_t>();
            case PlyType::uint32:
                return take<std::uint32_t>();
            case PlyType::float32:
                return take<float>();
            case PlyType::int64:
                return take<std::int64_t>();
            case PlyType::uint64:
                return take<std::uint64_t>();
            default:
                return take<double>();
        }
    }

    ByteSource& source_;
    std::size_t line_ = 0;
    bool is_in_header_ = true, is_text_ = false, is_big_endian_ = false, has_format_ = false;
    std::optional<WordReader> words_;
    bool has_record_lines_ = false;  // text with lines enough for a record on each
    std::string_view block_;
    std::size_t used_ = 0;
};

}  // namespace rastile::detail
