// The llama.cpp build that node-llama-cpp chose and loaded, reached through its C API.
#pragma once
#include <ggml-backend-impl.h>
#include <llama.h>

#include <memory>
#include <string>
#include <vector>

#define LIBRARY_FUNCTIONS(X) \
  X(ggml_backend_alloc_ctx_tensors_from_buft) X(ggml_backend_buffer_clear) X(ggml_backend_buffer_free) \
  X(ggml_backend_buffer_get_base) X(ggml_backend_buffer_init) X(ggml_backend_buffer_init_tensor) \
  X(ggml_backend_buffer_set_usage) X(ggml_backend_buft_alloc_buffer) X(ggml_backend_buft_get_alloc_size) \
  X(ggml_backend_buft_name) X(ggml_backend_cpu_buffer_type) X(ggml_backend_dev_backend_reg) \
  X(ggml_backend_dev_buffer_type) X(ggml_backend_dev_by_type) X(ggml_backend_dev_host_buffer_type) \
  X(ggml_backend_dev_init) X(ggml_backend_free) X(ggml_backend_graph_compute) X(ggml_backend_reg_get_proc_address) \
  X(ggml_backend_tensor_get) X(ggml_backend_tensor_set) X(ggml_build_forward_expand) X(ggml_get_type_traits) \
  X(ggml_free) X(ggml_graph_overhead) X(ggml_init) X(ggml_mul_mat) X(ggml_nbytes) X(ggml_new_graph) \
  X(ggml_new_tensor_2d) X(ggml_tensor_overhead) X(ggml_threadpool_params_init) X(llama_attach_threadpool) \
  X(llama_context_default_params) X(llama_decode) X(llama_encode) X(llama_free) X(llama_get_logits_ith) \
  X(llama_get_memory) X(llama_init_from_model) X(llama_log_set) X(llama_memory_clear) X(llama_memory_seq_cp) \
  X(llama_memory_seq_keep) X(llama_memory_seq_pos_max) X(llama_memory_seq_rm) X(llama_model_decoder_start_token) \
  X(llama_model_default_params) X(llama_model_free) X(llama_model_get_vocab) X(llama_model_has_encoder) \
  X(llama_model_is_hybrid) X(llama_model_is_recurrent) X(llama_model_load_from_file) X(llama_synchronize) \
  X(llama_log_get) X(llama_model_quantize) X(llama_model_quantize_default_params) \
  X(llama_token_to_piece) X(llama_tokenize) X(llama_vocab_bos) X(llama_vocab_eos) X(llama_vocab_get_add_bos) \
  X(llama_vocab_is_control) X(llama_vocab_is_eog) X(llama_vocab_n_tokens) X(ggml_row_size) \
  X(llama_sampler_accept) X(llama_sampler_apply) X(llama_sampler_free) X(llama_sampler_init_grammar) \
  X(ggml_graph_n_nodes) X(ggml_graph_node) X(ggml_is_empty) X(llama_memory_seq_pos_min) X(llama_model_n_swa) \
  X(llama_state_seq_get_data) X(llama_state_seq_get_size) X(llama_state_seq_set_data)

namespace lib {

#define DECLARE(name) inline decltype(&::name) name = nullptr;
LIBRARY_FUNCTIONS(DECLARE)
#undef DECLARE

// Looks the functions up in these loaded libraries.
void bind(const std::vector<std::string>& paths);

// Takes over llama.cpp's log, and starts the compute threads.
void start(int threads);

// One pool serves every model: a pool each would spin against the other between passes.
inline ggml_threadpool_t threadpool = nullptr;
inline int threadCount = 1;

// What llama.cpp logged as errors since the last call. Its functions return no reason of their own.
std::string takeErrors();

// A function of the CPU backend, which is a library of its own.
void* cpuFunction(const char* name);

// Null without a GPU.
ggml_backend_dev_t gpu();

struct BufferFree {
  void operator()(ggml_backend_buffer_t buffer) const { ggml_backend_buffer_free(buffer); }
};
using Buffer = std::unique_ptr<ggml_backend_buffer, BufferFree>;
Buffer allocateWeights(ggml_backend_buffer_type_t type, size_t bytes);

// Describes tensors, and holds none of their data.
using TensorContext = std::unique_ptr<ggml_context, void (*)(ggml_context*)>;
inline TensorContext tensorContext(size_t tensors) {
  return {ggml_init({tensors * ggml_tensor_overhead() + ggml_graph_overhead(), nullptr, true}), ggml_free};
}

}  // namespace lib
