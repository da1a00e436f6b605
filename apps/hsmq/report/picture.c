/* Each rank draws its own arcs, and a reduction lays the drawings over each other. */
#include "picture.h"

#include "png.h"

#include <math.h>
#include <stdlib.h>

enum {
    LONG_SIDE = 1000,
    MARGIN = 8
};

typedef struct canvas {
    size_t width, height;
    uint64_t *pixels; /* colours of the palette; 0 is the background */
    hsmq_point least, most;
    hsmq_point scale; /* pixels per unit */
} canvas;

static hsmq_status fit_canvas(session *run, const hsmq_share *share, canvas *sheet,
                              hsmq_error *error)
{
    double limits[] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY};
    for (hsmq_vertex vertex = 0; vertex < share->owned; vertex++) {
        hsmq_point point = share->points[vertex];
        const double reaches[] = {-point.x, -point.y, point.x, point.y};
        for (size_t side = 0; side < 4; side++)
            limits[side] = fmax(limits[side], reaches[side]);
    }
    hsmq_status status = hsmq_reduce_doubles(run->context, HSMQ_MAX, limits, 4, error);
    sheet->least = (hsmq_point){-limits[0], -limits[1]};
    sheet->most = (hsmq_point){limits[2], limits[3]};

    /* A degree of longitude shrinks towards the poles. */
    double latitude = (sheet->least.y + sheet->most.y) / 2 * M_PI / 180;
    double shrink = share->geographic ? fabs(cos(latitude)) : 1;
    double width = (sheet->most.x - sheet->least.x) * shrink;
    double height = sheet->most.y - sheet->least.y;
    double scale = LONG_SIDE / fmax(width, height);
    if (!isnormal(scale)) /* the points all coincide, or lie absurdly far apart */
        scale = width = height = 0;
    sheet->scale = (hsmq_point){scale * shrink, scale};
    sheet->width = (size_t)(width * scale) + (size_t)2 * MARGIN;
    sheet->height = (size_t)(height * scale) + (size_t)2 * MARGIN;
    return status;
}

/* fmin and fmax also turn what is not a number into one. */
static hsmq_point project(const canvas *sheet, hsmq_point point)
{
    double x = (point.x - sheet->least.x) * sheet->scale.x;
    double y = (sheet->most.y - point.y) * sheet->scale.y;
    return (hsmq_point){MARGIN + fmin(fmax(x, 0), (double)(sheet->width - (size_t)2 * MARGIN)),
                        MARGIN + fmin(fmax(y, 0), (double)(sheet->height - (size_t)2 * MARGIN))};
}

/* The higher colour wins, as it does between ranks, so the rank count changes nothing. */
static void draw_line(canvas *sheet, hsmq_point from, hsmq_point to, uint64_t colour)
{
    size_t steps = (size_t)fmax(fabs(to.x - from.x), fabs(to.y - from.y)) + 1;
    for (size_t step = 0; step <= steps; step++) {
        double along = (double)step / (double)steps;
        size_t x = (size_t)(from.x + along * (to.x - from.x));
        size_t y = (size_t)(from.y + along * (to.y - from.y));
        uint64_t *pixel = &sheet->pixels[y * sheet->width + x];
        if (colour > *pixel)
            *pixel = colour;
    }
}

static void draw_share(canvas *sheet, const hsmq_share *share, int rank)
{
    for (hsmq_vertex tail = 0; tail < share->owned; tail++) {
        uint64_t part = share->parts ? share->parts[tail] : (uint64_t)rank;
        uint64_t colour = 1 + part % (PNG_COLOURS - 1);
        hsmq_point from = project(sheet, share->points[tail]);
        draw_line(sheet, from, from, colour);
        for (uint64_t arc = share->first_arc[tail]; arc < share->first_arc[tail + 1]; arc++)
            draw_line(sheet, from, project(sheet, share->points[share->heads[arc]]), colour);
    }
}

/* Parts with close numbers are often neighbours, so hues step by the golden angle. */
static void fill_palette(uint8_t palette[PNG_COLOURS][3])
{
    const double golden_angle = M_PI * (3 - sqrt(5));
    memset(palette[0], UINT8_MAX, 3);
    for (int colour = 1; colour < PNG_COLOURS; colour++)
        for (int channel = 0; channel < 3; channel++) {
            double level = 1 + cos(colour * golden_angle + channel * 2 * M_PI / 3);
            palette[colour][channel] = (uint8_t)(level * (75 + 25 * (colour % 3)));
        }
}

hsmq_status picture_write(session *run, const hsmq_graph *graph, hsmq_output *output,
                          hsmq_error *error)
{
    const hsmq_share *share = hsmq_graph_share(graph);
    canvas sheet;
    hsmq_status status = fit_canvas(run, share, &sheet, error);
    if (status != HSMQ_OK)
        return status;
    size_t area = sheet.width * sheet.height;
    sheet.pixels = calloc(area, sizeof *sheet.pixels);
    status = hsmq_agree_on_memory(run->context, sheet.pixels != NULL, "the picture", error);
    if (status == HSMQ_OK) {
        draw_share(&sheet, share, hsmq_rank(run->context));
        status = hsmq_reduce(run->context, HSMQ_MAX, sheet.pixels, area, error);
    }
    text file = {0};
    if (status == HSMQ_OK && hsmq_rank(run->context) == 0) {
        png_picture picture = {
            .width = sheet.width, .height = sheet.height, .pixels = sheet.pixels};
        fill_palette(picture.palette);
        png_encode(&picture, &file);
    }
    free(sheet.pixels);
    return status == HSMQ_OK ? text_write(&file, run->context, output, error) : status;
}
