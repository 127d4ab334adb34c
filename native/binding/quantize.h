// llama.cpp's own quantiser.
#pragma once
#include "binding/js_values.h"

Napi::Value jsQuantize(Info info);
