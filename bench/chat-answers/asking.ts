// Asks the product's own answerer, with all that the model says kept on disk, so that a run can resume.

import type { Answer } from '../../core/answer/answer.ts';
import { Answerer } from '../../core/answer/answerer.ts';
import type { AnswerRequest } from '../../core/answer/types.ts';
import type { Generation } from '../../core/engine/types.ts';
import { remembered } from '../../core/learning/memory.ts';
import type { TextWriter } from '../../core/models/choice/writer.ts';
import type { Asked, Lab, Shelf } from '../evidence/lab.ts';
import type { Case } from './cases.ts';

export interface Reply {
  answer: Answer;
  /** As the model wrote it. Absent if it was never asked. */
  written?: string;
}

export class Asker {
  readonly #lab: Lab;
  readonly #name: string;
  readonly #target: string;
  readonly #shelves = new Map<string, Shelf>();

  constructor(lab: Lab, name: string, target: string) {
    this.#lab = lab;
    this.#name = name;
    this.#target = target;
  }

  async place({ home, question, file, isScoped }: Case): Promise<Asked> {
    const folder = await home();
    const shelf = this.#shelves.get(folder) ?? (await this.#lab.shelf(folder));
    this.#shelves.set(folder, shelf);
    if (!isScoped) return { shelf, question };
    const documentIds = shelf.db.prepare<[string], number>('SELECT id FROM documents WHERE name = ?').pluck().all(file);
    return { shelf, question, scope: { documentIds } };
  }

  async ask(asked: Case, wishes: Partial<AnswerRequest> = {}): Promise<Reply> {
    const { shelf, question, scope } = await this.place(asked);
    const { models, smallEngine } = this.#lab.runtime;
    let written: string | undefined;
    const engine = this.#writer(({ text }) => {
      written = text;
    });
    const model = { target: this.#target, draft: 'lookup' };
    const answerer = new Answerer({ ...shelf, engine, models, smallEngine });
    const answer = await answerer.answer({ question, scope, model, sources: 'documents', ...wishes });
    // Quoted passages would hold the gold answer far more often than a model's answer does.
    if (!answer.abstained && !answer.model) throw new Error(`The model did not run. ${answer.notes.join(' ')}`);
    const failed = answer.why?.find(({ remark }) => remark?.startsWith('It failed'));
    if (failed) throw new Error(`The stage ${failed.stage} did not run. ${failed.remark}`);
    return { answer, written };
  }

  #writer(onReply: (reply: Generation) => void): TextWriter {
    const { memory, runtime } = this.#lab;
    const { engine } = runtime;
    return {
      load: (setup) => engine.load(setup),
      countTokens: (setup, prompts) => engine.countTokens(setup, prompts),
      weigh: (setup, prompt, labels) =>
        remembered(memory, [this.#name, 'weigh', prompt, labels], () => engine.weigh(setup, prompt, labels)),
      generate: async (request, { onEvent } = {}) => {
        const reply = await remembered(memory, [this.#name, 'chat', request.prompt], () => engine.generate(request));
        onEvent?.({ type: 'text', text: reply.text, drafted: false });
        onReply(reply);
        return reply;
      },
    };
  }
}
