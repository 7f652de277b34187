#include "../native/planes.h"

KERNEL(gaussian_search) { give_number(call, (double)take_count(call)); }
