// Puts our kernels into llama.cpp's CPU backend, for every model that this process loads afterwards.
#pragma once
#include <string>

#include "kernels/expert_source.h"
#include "kernels/instruction_set.h"

// `wanted` names an instruction set, is "none" for llama.cpp's own kernels, or is empty for the fastest.
const InstructionSet* useKernels(const std::string& wanted);

// Null while llama.cpp's own are in use.
const InstructionSet* kernelsInUse();

// Products with this weight will take its experts from the source. Null ends that.
void setExpertSource(const ggml_tensor* weight, ExpertSource* source);
