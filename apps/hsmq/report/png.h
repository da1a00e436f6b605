/* Pictures with a palette, in the PNG format. */
#ifndef CLI_PNG_H
#define CLI_PNG_H

#include "text.h"

enum {
    PNG_COLOURS = 256
};

typedef struct png_picture {
    size_t width, height;
    const uint64_t *pixels;          /* places in the palette, row by row from the top */
    uint8_t palette[PNG_COLOURS][3]; /* red, green, blue */
} png_picture;

/* Appends the file's bytes. A lack of memory marks `file` as failed. */
void png_encode(const png_picture *picture, text *file);

#endif
