#pragma once
#include <vector>

#include "kernels/instruction_set.h"

// Those that this CPU and system can run, the fastest first.
std::vector<const InstructionSet*> runnableSets();
