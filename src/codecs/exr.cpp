#include <map>
#include <set>
#include <utility>

#include "files/bytes.hpp"
#include "files/text.hpp"
#include "image/codecs.hpp"
#include "image/decoders.hpp"

#include <OpenEXR/IexBaseExc.h>
#include <OpenEXR/ImfChannelList.h>
#include <OpenEXR/ImfFrameBuffer.h>
#include <OpenEXR/ImfHeader.h>
#include <OpenEXR/ImfInputFile.h>
#include <OpenEXR/ImfOutputFile.h>
#include <OpenEXR/ImfRgbaFile.h>
#include <OpenEXR/ImfStdIO.h>

namespace rastile::detail {
namespace {

class ExrBytes : public Imf::IStream {
public:
    explicit ExrBytes(std::string_view bytes) : IStream(""), bytes_(bytes) {}

    bool read(char* to, int count) override {
        if (position_ > bytes_.size() || std::cmp_greater(count, bytes_.size() - position_))
            throw Iex::InputExc("cut short");
        position_ += bytes_.copy(to, count, position_);
        return position_ < bytes_.size();
    }
    std::uint64_t tellg() override { return position_; }
    void seekg(std::uint64_t position) override { position_ = position; }

private:
    std::string_view bytes_;
    std::uint64_t position_ = 0;
};

/// The library reserves what each attribute and each part's window claims, before it reads them.
void check_exr_headers(std::string_view rest) {
    const auto take = [&](std::size_t count) {
        if (count > rest.size()) fail("the image is damaged (cut short)");
        return std::exchange(rest, rest.substr(count)).substr(0, count);
    };
    const auto take_text = [&] { return take(std::min(rest.find('\0'), rest.size()) + 1); };
    constexpr std::uint32_t many_parts = 0x1000;
    const bool has_parts = (read_little_endian<std::uint32_t>(&take(8)[4]) & many_parts) != 0;
    do {
        for (std::string_view name = take_text(); name.size() > 1; name = take_text()) {
            take_text();
            const std::string_view value = take(read_little_endian<std::uint32_t>(take(4).data()));
            if (!name.starts_with("dataWindow") || value.size() != sizeof(glm::ivec4)) continue;
            const auto box = read_little_endian<glm::ivec4>(value.data());
            check_image_size(1LL + box.z - box.x, 1LL + box.w - box.y, "the image");
        }
    } while (has_parts && !rest.starts_with('\0'));
}

/// The channels for red, green, blue and alpha. One that the file lacks is read as its default.
std::array<std::string, 4> choose_channels(const Imf::ChannelList& channels) {
    std::set<std::string> named;
    channels.layers(named);
    std::vector<std::string> layers{""};
    for (const std::string& layer : named) layers.push_back(layer + ".");
    // A renderer's finished picture comes before its passes.
    std::stable_partition(layers.begin(), layers.end(), [](const std::string& layer) {
        const std::string name = to_lower(layer);
        return name.empty() || name.ends_with("combined.") || name.ends_with("beauty.") || name.ends_with("rgba.");
    });
    std::map<std::string, std::string> by_lower_name;
    for (auto channel = channels.begin(); channel != channels.end(); ++channel)
        by_lower_name[to_lower(channel.name())] = channel.name();
    using Names = std::array<const char*, 4>;
    for (const Names& names : {Names{"r", "g", "b", "a"}, Names{"red", "green", "blue", "alpha"},
                               Names{"x", "y", "z", "a"}, Names{"y", "y", "y", "a"}, Names{"r", "r", "r", "a"}}) {
        for (const std::string& layer : layers) {
            const auto name_of = [&](std::size_t k) { return to_lower(layer) + names[k]; };
            if (!by_lower_name.contains(name_of(0)) || !by_lower_name.contains(name_of(1))) continue;
            const auto own = [&](std::size_t k) {
                return by_lower_name.try_emplace(name_of(k), name_of(k)).first->second;
            };
            return {own(0), own(1), own(2), own(3)};
        }
    }
    if (by_lower_name.empty()) fail("the image is damaged (it has no channels)");
    const std::string& grey = by_lower_name.rbegin()->second;  // alpha comes first
    return {grey, grey, grey, "no alpha"};
}

Imf::FrameBuffer frame_buffer(const std::array<std::string, 4>& names, const DataImage<float>& image,
                              const Imath::Box2i& window) {
    constexpr std::size_t pixel_bytes = 4 * sizeof(float);
    Imf::FrameBuffer buffer;
    for (std::size_t k = 0; k < 4; ++k)
        buffer.insert(names[k], Imf::Slice::Make(Imf::FLOAT, &image.values[k], window, pixel_bytes,
                                                 pixel_bytes * image.width, 1, 1, k == 3 ? 1 : 0));
    return buffer;
}

/// Only this interface turns luminance and chroma back into colour.
void read_chroma(std::string_view bytes, DataImage<float>& image) {
    ExrBytes stream(bytes);
    Imf::RgbaInputFile file(stream, 0);
    const Imath::Box2i window = file.dataWindow();
    std::vector<Imf::Rgba> pixels(image.values.size() / 4);
    file.setFrameBuffer(Imf::ComputeBasePointer(pixels.data(), window), 1, image.width);
    file.readPixels(window.min.y, window.max.y);
    for (float* out = image.values.data(); const Imf::Rgba& pixel : pixels) {
        for (const float value : {pixel.r, pixel.g, pixel.b, pixel.a}) *out++ = value;
    }
}

DataImage<float> read_data_window(std::string_view bytes, Imf::InputFile& file) {
    const Imath::Box2i window = file.header().dataWindow();
    if (!file.isComplete()) fail("the image is damaged (cut short)");
    DataImage<float> image{.width = window.size().x + 1, .height = window.size().y + 1, .channels = 4, .values = {}};
    // No compression packs pixels this tightly.
    if (std::size_t{1} * image.width * image.height > 65536 * bytes.size()) fail("the image is damaged (cut short)");
    image.values.resize(std::size_t{4} * image.width * image.height);
    if (file.header().channels().findChannel("RY") != nullptr) return read_chroma(bytes, image), image;

    const std::array<std::string, 4> names = choose_channels(file.header().channels());
    file.setFrameBuffer(frame_buffer(names, image, window));
    file.readPixels(window.min.y, window.max.y);
    // A channel that is named three times is read into the last place.
    for (std::size_t at = 0; names[0] == names[2] && at < image.values.size(); at += 4)
        image.values[at] = image.values[at + 1] = image.values[at + 2];
    return image;
}

/// The picture is the display window. What lies beyond it is overscan, and what the data leaves of it is black.
DataImage<float> shown_part(DataImage<float> data, const Imf::Header& header) {
    const Imath::Box2i &stored = header.dataWindow(), &shown = header.displayWindow();
    if (shown == stored || !shown.intersects(stored)) return data;
    check_image_size(1LL + shown.max.x - shown.min.x, 1LL + shown.max.y - shown.min.y, "the image");
    DataImage<float> image{.width = shown.size().x + 1, .height = shown.size().y + 1, .channels = 4, .values = {}};
    image.values.resize(std::size_t{4} * image.width * image.height);
    const bool has_alpha = header.channels().findChannel(choose_channels(header.channels())[3]) != nullptr;
    for (std::size_t alpha = 3; !has_alpha && alpha < image.values.size(); alpha += 4) image.values[alpha] = 1;
    const int left = std::max(stored.min.x, shown.min.x), right = std::min(stored.max.x, shown.max.x);
    const auto row_of = [&](DataImage<float>& picture, const Imath::Box2i& window, int y) {
        return &picture.values[4 * (std::size_t{1} * (y - window.min.y) * picture.width + (left - window.min.x))];
    };
    for (int y = std::max(stored.min.y, shown.min.y); y <= std::min(stored.max.y, shown.max.y); ++y)
        std::copy_n(row_of(data, stored, y), 4 * (right - left + 1), row_of(image, shown, y));
    return image;
}

DataImage<float> decode_exr(std::string_view bytes) try {
    check_exr_headers(bytes);
    ExrBytes stream(bytes);
    Imf::InputFile file(stream, 0);
    return shown_part(read_data_window(bytes, file), file.header());
} catch (const Iex::BaseExc& error) {
    const std::string_view message = error.what();
    const std::size_t cause = message.rfind("\"\". ");
    fail("the image is damaged, or a kind of EXR that cannot be read ({})",
         printable(message.substr(cause != std::string_view::npos ? cause + 4 : 0)));
}

std::string encode_exr(const DataImage<float>& image) try {
    const std::array<std::string, 4> names{"R", "G", "B", "A"};
    Imf::Header header(image.width, image.height);
    header.compression() = Imf::ZIP_COMPRESSION;
    for (const std::string& name : names) header.channels().insert(name, Imf::Channel(Imf::FLOAT));
    Imf::StdOSStream stream;
    {
        Imf::OutputFile file(stream, header, 0);
        file.setFrameBuffer(frame_buffer(names, image, header.dataWindow()));
        file.writePixels(image.height);
    }
    return stream.str();
} catch (const Iex::BaseExc& error) {
    fail("the picture could not be encoded as EXR ({})", printable(error.what()));
}

}  // namespace

const ExrCodec rastile_exr{.decode = decode_exr, .encode = encode_exr};

}  // namespace rastile::detail
