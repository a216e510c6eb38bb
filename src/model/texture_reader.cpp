#include "model/texture_reader.hpp"

#include "files/files.hpp"
#include "files/inflate.hpp"
#include "image/decoders.hpp"
#include "model/texture_channels.hpp"
#include "texture/mip_chain.hpp"

namespace rastile::detail {
namespace {

constexpr std::size_t square_of(std::size_t side) { return side * side; }

/// Up to this, every level is built at once.
constexpr std::size_t tiny_image = square_of(512);
/// Up to this, stb_image is quick enough for a whole JPEG.
constexpr std::size_t small_jpeg = square_of(1024);
/// Up to this, the decoded pixels are held, so that no level costs a second decoding.
constexpr std::size_t holdable_image = square_of(2560);

/// A larger image keeps levels of about this size from its first decoding, which most pictures will find enough.
std::size_t kept_texels(const TextureBudget& budget) {
    return std::clamp(2 * square_of(2048) / budget.texture_count, square_of(512), square_of(2048));
}

bool take_from(std::atomic<std::ptrdiff_t>& budget, std::size_t bytes) {
    return (budget -= static_cast<std::ptrdiff_t>(bytes)) >= 0;
}

/// The quick decoders met something that only stb_image can judge.
class UnusualImage : public Error {
public:
    UnusualImage() : Error("the image is damaged") {}
};

/// An image file that can be decoded again and again. It changes only while its texture is opened.
struct EncodedImage {
    fs::path path;
    SharedBytes bytes;  ///< Unless they are to be read again.
    std::uint32_t checksum = 0;
    ColorSpace space = ColorSpace::srgb;
    bool is_streamed = true, is_opening = true;
    std::optional<PixelFormat> untried{};  ///< Its format, if it was opened without being decoded.
    std::string flaw{};
    std::shared_ptr<const Pixels> decoded{};  ///< While it is opened, if it is not streamed.

    static std::uint32_t checksum_of(const SharedBytes& file) { return crc_of(file.view); }

    void forget_bytes() {
        checksum = checksum_of(std::exchange(bytes, {}));
        path = fs::absolute(path);
    }

    SharedBytes read() const {
        if (bytes) return bytes;
        SharedBytes file(read_file(path));
        if (checksum_of(file) != checksum)
            fail("{}: the texture has changed since the scene was loaded", path.string());
        return file;
    }

    Pixels decode_whole(const SharedBytes& file) const {
        // While it is opened, `open_texture` names the file.
        if (is_opening) return decode_pixels(file.view, nullptr, space);
        return naming(path.string(), [&] { return decode_pixels(file.view, nullptr, space); });
    }

    void decode(RowSink sink) {
        if (decoded) return decoded->for_each_row(sink);
        const SharedBytes file = read();
        if (!is_streamed) return decode_whole(file).for_each_row(sink);
        if (untried) return try_both_decoders(file, *untried, sink);
        if (stream_pixels(file.view, sink, is_opening ? &flaw : nullptr)) return;
        if (is_opening) throw UnusualImage();
        decode_whole(file);  // throws with the cause, if it finds one
        fail("{}: the image is damaged", path.string());
    }

    /// No row is passed on until it is known which decoder an opening that decodes would have chosen.
    void try_both_decoders(const SharedBytes& file, const PixelFormat& format, RowSink sink) const {
        Pixels pixels(format);
        const auto keep = [&](int y, const std::uint8_t* row) { std::copy_n(row, pixels.stride, pixels.row(y)); };
        stream_pixels(file.view, keep) ? pixels.for_each_row(sink) : decode_like_stb(format, sink);
    }

    /// stb_image gives four channels, of which `format` may have fewer.
    void decode_like_stb(const PixelFormat& format, RowSink sink) const {
        const Pixels pixels = decode_whole(read());
        if (pixels.format.width != format.width || pixels.format.height != format.height ||
            pixels.format.is_wide != format.is_wide)
            fail("{}: the image is damaged", path.string());
        std::vector<std::uint8_t> out(format.row_bytes());
        const std::size_t wide = pixels.format.row_bytes() / format.width, narrow = out.size() / format.width;
        pixels.for_each_row([&](int y, const std::uint8_t* row) {
            for (std::size_t x = 0, width = format.width; x < width; ++x) {
                const std::uint8_t* pixel = row + x * wide;
                std::copy_n(pixel, narrow, &out[x * narrow]);
                if (format.channels == 2)
                    std::copy_n(pixel + wide - narrow / 2, narrow / 2, &out[x * narrow + narrow / 2]);
            }
            sink(y, out.data());
        });
    }
};

bool has_any_alpha(const PixelSource& source) {
    bool found = false;
    if (!source.format.has_alpha()) return false;
    source.for_each_row([&](int /*y*/, const std::uint8_t* row) {
        for (int x = 0; x < source.format.width && !found; ++x) found = source.format.read(row, x, 3) < 0xFF00;
    });
    return found;
}

class TextureOpener {
public:
    TextureOpener(const TextureRequest& request, const SharedBytes& bytes, TextureBudget& budget, bool defers)
        : request_(request), bytes_(bytes), budget_(budget), defers_(defers) {}

    OpenedTexture open() {
        std::optional<PixelFormat> format = streamed_format(bytes_.view);
        if (format && rounds_like_stb() && format->pixel_count() <= small_jpeg) format.reset();
        try {
            return open_as(format);
        } catch (const UnusualImage&) {
            return open_as(std::nullopt);
        }
    }

private:
    bool rounds_like_stb() const { return request_.rounds_like_stb && is_jpeg(bytes_.view); }
    bool counts_alpha() const {
        return request_.use == TextureUse::color || request_.use == TextureUse::data ||
               request_.use == TextureUse::opacity;
    }

    OpenedTexture open_as(const std::optional<PixelFormat>& streamed) {
        file_->is_streamed = streamed.has_value();
        const bool is_deferred = defers_ && streamed && request_.use != TextureUse::opacity &&
                                 !(request_.use == TextureUse::color && streamed->has_alpha());
        const bool is_color = request_.use == TextureUse::color || request_.use == TextureUse::opaque_color;
        file_->space = is_color ? ColorSpace::srgb : ColorSpace::linear;
        file_->untried = is_deferred ? streamed : std::nullopt;
        const PixelSource source = as_used(pixels(streamed, is_deferred));
        std::optional<std::size_t> kept = kept_texels(budget_);
        if (source.held) kept = source.format.pixel_count() <= tiny_image ? tiny_image : 0;
        const auto chain = std::make_shared<MipChain>(source, TexelRules{file_->space, counts_alpha()},
                                                      is_deferred ? std::nullopt : kept);

        file_->is_opening = false;
        file_->decoded.reset();
        std::string unread = unread_ktx2_layout(bytes_.view);
        const bool needs_file = !source.held || source.decode_finest;
        if (needs_file && !request_.bytes && !take_from(budget_.file_bytes, bytes_.view.size())) file_->forget_bytes();
        return {Texture(chain), chain->alpha().least < 255, file_->flaw, std::move(unread)};
    }

    PixelSource pixels(const std::optional<PixelFormat>& streamed, bool is_deferred) {
        if (!streamed)
            file_->decoded = std::make_shared<const Pixels>(decode_pixels(bytes_.view, &file_->flaw, file_->space));
        const PixelFormat format = streamed ? *streamed : file_->decoded->format;
        PixelSource source{format, {}, [file = file_](RowSink sink) { file->decode(sink); }};
        if (streamed && rounds_like_stb())
            source.decode_finest = [file = file_, format](RowSink sink) { file->decode_like_stb(format, sink); };
        if (is_deferred || format.pixel_count() > holdable_image ||
            !take_from(budget_.pixel_bytes, format.row_bytes() * format.height))
            return source;

        if (!streamed) return {format, file_->decoded};
        if (!is_png(bytes_.view)) return hold(source);
        std::optional<Pixels> whole = decode_png(bytes_.view, &file_->flaw);
        if (!whole) throw UnusualImage();
        return PixelSource::holding(std::move(*whole));
    }

    PixelSource as_used(const PixelSource& source) const {
        if (request_.use == TextureUse::scalar) return pick_channel(source, request_.channel, false);
        if (request_.use == TextureUse::opacity)
            return pick_channel(source, request_.channel == 0 && has_any_alpha(source) ? 'm' : request_.channel, true);
        if (request_.use != TextureUse::bump || looks_like_normal_map(source)) return source;
        const PixelSource normals = normals_from_heights(source, request_.channel);
        return source.held ? hold(normals) : normals;
    }

    const TextureRequest& request_;
    const SharedBytes& bytes_;
    TextureBudget& budget_;
    bool defers_;
    std::shared_ptr<EncodedImage> file_ = std::make_shared<EncodedImage>(EncodedImage{request_.path, bytes_});
};

}  // namespace

OpenedTexture open_texture(const TextureRequest& request, TextureBudget& budget, bool defers) {
    const SharedBytes bytes = request.bytes ? request.bytes : SharedBytes(read_file(request.path));
    try {
        return TextureOpener(request, bytes, budget, defers).open();
    } catch (const ImageTooLarge& error) {
        throw ImageTooLarge(request.path.string() + ": " + error.what());
    } catch (const Error& error) {
        fail("{}: {}", request.path.string(), error.what());
    }
}

}  // namespace rastile::detail
