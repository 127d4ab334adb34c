// Tiny models for tests.
import { hash } from 'node:crypto';
import { mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { type Metadata, writeGguf } from '../gguf/write.ts';

export function temporaryFolder(): Promise<string> {
  return mkdtemp(join(tmpdir(), 'carrel módels '));
}

/** A GGUF file with one tensor of 100 kB, which differs with `name`. */
export async function tinyGguf(name = 'tiny', metadata: Metadata = {}): Promise<Buffer> {
  const folder = await temporaryFolder();
  const path = join(folder, 'tiny.gguf');
  const data = (): Buffer[] => [Buffer.alloc(100_000, `${name} weights`)];
  await writeGguf(path, {
    metadata: { 'general.architecture': 'llama', 'general.name': name, ...metadata },
    tensors: [{ name: `${name}.weight`, type: 'F32', shape: [250, 100], data }],
  });
  return readFile(path).finally(() => rm(folder, { recursive: true }));
}

export function tinySplitGguf(count: number, more: Metadata = {}): Promise<Buffer[]> {
  const metadata: Metadata = { ...more, 'split.count': { type: 'uint16', value: count } };
  return Promise.all(Array.from({ length: count }, (_, index) => tinyGguf(`part${index + 1}`, metadata)));
}

/** By default, each tensor holds 0, 1, 2 and so on. */
function safetensors(shapes: Record<string, number[]>, valueAt = (index: number) => index): Buffer {
  const header: Record<string, unknown> = { __metadata__: { format: 'pt' } };
  const data: Buffer[] = [];
  let offset = 0;
  for (const [name, shape] of Object.entries(shapes)) {
    const values = Float32Array.from({ length: shape.reduce((a, b) => a * b) }, (_, index) => valueAt(index));
    header[name] = { dtype: 'F32', shape, data_offsets: [offset, offset + values.byteLength] };
    data.push(Buffer.from(values.buffer));
    offset += values.byteLength;
  }
  const json = Buffer.from(JSON.stringify(header));
  return Buffer.concat([Buffer.from(BigUint64Array.of(BigInt(json.length)).buffer), json, ...data]);
}

const json = (value: object): Buffer => Buffer.from(JSON.stringify(value));

/** The files of a one-layer GPT-2, two values wide. */
export function tinyGpt2Repository(config: object = {}): Record<string, Buffer> {
  const layers = {
    'h.0.ln_1': [2],
    'h.0.attn.c_attn': [2, 6],
    'h.0.attn.c_proj': [2, 2],
    'h.0.ln_2': [2],
    'h.0.mlp.c_fc': [2, 8],
    'h.0.mlp.c_proj': [8, 2],
    ln_f: [2],
  };
  const shapes = Object.entries(layers).flatMap(([name, shape]) => [
    [`${name}.weight`, shape],
    [`${name}.bias`, shape.slice(-1)],
  ]);
  return {
    'config.json': json({
      model_type: 'gpt2',
      vocab_size: 4,
      n_positions: 8,
      n_embd: 2,
      n_head: 1,
      n_layer: 1,
      ...config,
    }),
    'tokenizer.json': json({
      pre_tokenizer: { type: 'ByteLevel', add_prefix_space: false },
      model: { vocab: { a: 0, b: 1, ab: 2 }, merges: [['a', 'b']] },
    }),
    'model.safetensors': safetensors({ 'wte.weight': [4, 2], 'wpe.weight': [8, 2], ...Object.fromEntries(shapes) }),
  };
}

/** The files of a one-layer Llama that runs, with a token for each ASCII letter. Its rows are one Q4_K block long. */
export function tinyLlamaRepository(): Record<string, Buffer> {
  const letters = ['Ġ', 'Ċ', ...Array.from({ length: 94 }, (_, index) => String.fromCharCode(33 + index))];
  const tokens = ['<s>', '</s>', ...letters, 'ab'];
  const matrices = [...'qkvo'].map((name) => `self_attn.${name}`).concat('mlp.gate', 'mlp.up', 'mlp.down');
  const shapes = {
    'model.embed_tokens.weight': [tokens.length, 256],
    'model.norm.weight': [256],
    'model.layers.0.input_layernorm.weight': [256],
    'model.layers.0.post_attention_layernorm.weight': [256],
    ...Object.fromEntries(matrices.map((name) => [`model.layers.0.${name}_proj.weight`, [256, 256]])),
  };
  return {
    'config.json': json({
      model_type: 'llama',
      vocab_size: tokens.length,
      max_position_embeddings: 8192,
      hidden_size: 256,
      intermediate_size: 256,
      num_attention_heads: 4,
      num_hidden_layers: 1,
      bos_token_id: 0,
      eos_token_id: 1,
    }),
    'tokenizer.json': json({
      pre_tokenizer: { type: 'ByteLevel', add_prefix_space: false },
      model: { vocab: Object.fromEntries(tokens.map((token, id) => [token, id])), merges: [['a', 'b']] },
    }),
    'tokenizer_config.json': json({ chat_template: '{% for each in messages %}{{ each.content }}{% endfor %}' }),
    'model.safetensors': safetensors(shapes, (index) => Math.sin(index ** 2) / 16),
  };
}

/** Adds a model to an Ollama store, as `ollama pull` would, and returns its blob. `name` is HOST/OWNER/NAME/TAG. */
export async function pullIntoOllama(store: string, name: string, content: Buffer): Promise<string> {
  const digest = hash('sha256', content);
  const layers = [
    { mediaType: 'application/vnd.ollama.image.template', digest: `sha256:${'0'.repeat(64)}` },
    { mediaType: 'application/vnd.ollama.image.model', digest: `sha256:${digest}` },
  ];
  await putFile(join(store, 'manifests', name), JSON.stringify({ schemaVersion: 2, layers }));
  return putFile(join(store, 'blobs', `sha256-${digest}`), content);
}

export async function putFile(path: string, content: Buffer | string): Promise<string> {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, content);
  return path;
}
