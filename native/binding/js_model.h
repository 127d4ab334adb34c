// `Model` as a JavaScript class. What its methods mean is in core/engine/addon.ts.
#pragma once
#include <napi.h>

Napi::Function defineModel(Napi::Env env);
