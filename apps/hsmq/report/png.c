#include "png.h"

#include <endian.h>
#include <stdlib.h>
#include <zlib.h>

static void append_number(text *file, size_t number)
{
    uint32_t bytes = htobe32((uint32_t)number);
    text_append(file, &bytes, sizeof bytes);
}

static void append_chunk(text *file, const char type[4], const void *data, size_t size)
{
    append_number(file, size);
    text_append(file, type, 4);
    text_append(file, data, size);
    append_number(file, crc32_z(crc32_z(0, (const Bytef *)type, 4), data, size));
}

static void append_header(text *file, const png_picture *picture)
{
    enum {
        HEADER_SIZE = 13,
        PALETTED = 3
    };
    const struct {
        uint32_t width, height;
        uint8_t bit_depth, colour_type, compression, filter, interlace;
    } header = {.width = htobe32((uint32_t)picture->width),
                .height = htobe32((uint32_t)picture->height),
                .bit_depth = 8,
                .colour_type = PALETTED};
    text_printf(file, "\x89PNG\r\n\x1a\n");
    append_chunk(file, "IHDR", &header, HEADER_SIZE);
    append_chunk(file, "PLTE", picture->palette, sizeof picture->palette);
}

void png_encode(const png_picture *picture, text *file)
{
    size_t row_size = 1 + picture->width; /* a row starts with its filter, and 0 is none */
    uLong size = row_size * picture->height;
    uLongf packed_size = compressBound(size);
    Bytef *rows = calloc(size + packed_size, 1);
    if (!rows) {
        file->failed = true;
        return;
    }
    for (size_t y = 0; y < picture->height; y++)
        for (size_t x = 0; x < picture->width; x++)
            rows[y * row_size + 1 + x] = (Bytef)picture->pixels[y * picture->width + x];
    Bytef *packed = rows + size;
    if (compress(packed, &packed_size, rows, size) != Z_OK)
        file->failed = true;
    append_header(file, picture);
    append_chunk(file, "IDAT", packed, packed_size);
    append_chunk(file, "IEND", "", 0);
    free(rows);
}
