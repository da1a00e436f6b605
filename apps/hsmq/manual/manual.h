/* The files that describe the command to man and to bash. The build generates them. */
#ifndef CLI_MANUAL_H
#define CLI_MANUAL_H

#include "report/text.h"

void man_page_write(text *page);
void completion_write(text *script);

#endif
