/* Doubles as text, whatever the locale. */
#include <hsmq/text.h>

#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

size_t hsmq_format_real(double value, char text[HSMQ_REAL_SIZE])
{
    char local[2 * HSMQ_REAL_SIZE];
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        (void)snprintf(local, sizeof local, "%.*g", digits, value);
        if (digits == DBL_DECIMAL_DIG || strtod(local, NULL) == value)
            break;
    }
    /* Whatever the locale put for the point becomes a full stop. */
    size_t length = strspn(local, "+-0123456789einfa");
    const char *fraction = local + length + strcspn(local + length, "0123456789");
    memcpy(text, local, length);
    if (local[length])
        text[length++] = '.';
    memcpy(text + length, fraction, strlen(fraction) + 1);
    return length + strlen(fraction);
}

double hsmq_parse_real(const char *text)
{
    locale_t plain = newlocale(LC_NUMERIC_MASK, "C", (locale_t)0);
    if (!plain)
        return NAN;
    char *end;
    double value = strtod_l(text, &end, plain);
    if (end != text && *end == '/') {
        text = end + 1;
        value /= strtod_l(text, &end, plain);
    }
    freelocale(plain);
    return end != text && *end == '\0' && isfinite(value) ? value : NAN;
}
