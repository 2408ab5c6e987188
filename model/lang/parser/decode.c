/* From a file's bytes to UTF-8 with LF line ends. */
#include "model/lang/parser/source.h"

#include <stdint.h>
#include <string.h>

enum {
    END_OF_FILE_MARK = 0x1a, /* DOS editors end a file with it */
    BYTE_ORDER_MARK = 0xfeff,
    REPLACEMENT = 0xfffd,
    LAST_CHARACTER = 0x10ffff,
};

typedef struct Decoder {
    const uint8_t *at, *end;
    size_t unit; /* bytes in a code unit */
    bool big_endian;
} Decoder;

/* A test starts with an ASCII character or a byte-order mark, so its first bytes give it away. */
static Decoder detect_encoding(const uint8_t *bytes, size_t length) {
    Decoder decoder = {.at = bytes, .end = bytes + length, .unit = 1};
    if (length < 4)
        return decoder;
    const bool little = bytes[1] == 0 || memcmp(bytes, "\xff\xfe", 2) == 0;
    decoder.big_endian = bytes[0] == 0 || memcmp(bytes, "\xfe\xff", 2) == 0;
    if (little || decoder.big_endian)
        decoder.unit = memcmp(bytes + (decoder.big_endian ? 0 : 2), "\0\0", 2) == 0 ? 4 : 2;
    return decoder;
}

static uint32_t next_unit(Decoder *decoder) {
    if ((size_t)(decoder->end - decoder->at) < decoder->unit) {
        decoder->at = decoder->end;
        return REPLACEMENT;
    }
    uint32_t unit = 0;
    for (size_t i = 0; i < decoder->unit; i++)
        unit = unit << 8 | decoder->at[decoder->big_endian ? i : decoder->unit - 1 - i];
    decoder->at += decoder->unit;
    return unit;
}

static bool is_character(uint32_t code) {
    return code <= LAST_CHARACTER && (code < 0xd800 || code > 0xdfff);
}

static uint32_t next_wide(Decoder *decoder) {
    const uint32_t first = next_unit(decoder);
    if (first >= 0xd800 && first < 0xdc00) {
        Decoder ahead = *decoder;
        const uint32_t second = next_unit(&ahead);
        if (second >= 0xdc00 && second <= 0xdfff) {
            *decoder = ahead;
            return 0x10000 + ((first - 0xd800) << 10) + (second - 0xdc00);
        }
    }
    return is_character(first) ? first : REPLACEMENT;
}

size_t character_length(const char *at) {
    const uint8_t lead = (uint8_t)*at;
    return lead < 0xc0 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

/* A byte that starts no UTF-8 character is Latin-1. */
static uint32_t next_narrow(Decoder *decoder) {
    static const uint32_t least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    const uint8_t *bytes = decoder->at++;
    const size_t length = character_length((const char *)bytes);
    if (length == 1 || length > (size_t)(decoder->end - bytes))
        return bytes[0];
    uint32_t code = bytes[0] & (0xffU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return bytes[0];
        code = code << 6 | (bytes[i] & 0x3fU);
    }
    if (code < least[length] || !is_character(code))
        return bytes[0];
    decoder->at = bytes + length;
    return code;
}

static void append_utf8(Text *out, uint32_t code) {
    static const uint8_t leads[] = {0, 0xc0, 0xe0, 0xf0};
    const int trailing = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    text_append_char(out, (char)(leads[trailing] | code >> 6 * trailing));
    for (int i = trailing - 1; i >= 0; i--)
        text_append_char(out, (char)(0x80 | (code >> 6 * i & 0x3f)));
}

/* Spaces that come with text pasted from a page or a PDF. */
static bool is_unusual_space(uint32_t code) {
    return code == 0xa0 || (code >= 0x2000 && code <= 0x200a) || code == 0x202f || code == 0x3000;
}

static bool is_invisible(uint32_t code) {
    return code == BYTE_ORDER_MARK || code == END_OF_FILE_MARK || code == 0x200b;
}

bool source_decode(const void *bytes, size_t length, Text *out) {
    Decoder decoder = detect_encoding(bytes, length);
    for (uint32_t previous = 0; decoder.at < decoder.end;) {
        const uint32_t code = decoder.unit == 1 ? next_narrow(&decoder) : next_wide(&decoder);
        if (code == 0)
            return false;
        if (code == '\r')
            text_append_char(out, '\n');
        else if (!is_invisible(code) && !(code == '\n' && previous == '\r'))
            append_utf8(out, is_unusual_space(code) ? ' ' : code);
        previous = code;
    }
    return true;
}
