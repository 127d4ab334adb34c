// llama.cpp's own quantiser.
#pragma once
#include "js_values.h"

Napi::Value jsQuantize(Info info);
