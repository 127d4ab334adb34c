// Sentences whose support is known: an answer with its own passage, and with the closest other passage of that article.
import { claimFeatures } from '../../core/answer/cite/check.ts';
import { inTurn } from '../../core/base/turns.ts';
import type { Features } from '../../core/learning/head.ts';
import { coverage, terms } from '../../core/text/words.ts';
import { type Question, readCorpus, readQuestions, stableSample } from '../datasets.ts';
import type { Lab } from './lab.ts';

export interface Claim {
  form: 'sentence' | 'short answer';
  passage: 'right' | 'any other' | 'closest other';
  features: Features;
}

const ASKING = /\b(?:how (?:many|much|long)|what|which|who|whom|when|where|why|how)\b/i;

/** The question with the answer in place of its question word. It is in the asker's words, not the passage's. */
function asStatement(question: string, answer: string): string {
  const asked = question.replace(/[?\s]+$/, '');
  return `${ASKING.test(asked) ? asked.replace(ASKING, () => answer) : `${asked} ${answer}`}.`;
}

export async function claimsOf(lab: Lab, split: Question['split'], count: number, skipped = 0): Promise<Claim[]> {
  const corpus = readCorpus('squad2');
  const questions = stableSample(
    readQuestions('squad2', split).filter(({ unanswerable }) => !unanswerable),
    skipped + count,
  ).slice(skipped);
  const all = await inTurn(questions, async ({ question, answers: [answer = ''], relevant }, index) => {
    const own = corpus.find(({ id }) => id === relevant[0]);
    const others = corpus.filter((other) => other.title === own?.title && other !== own);
    const closeness = ({ text }: { text: string }): number => coverage(terms(`${question} ${answer}`), terms(text));
    const passages = {
      right: own,
      'any other': others[(index * 7) % others.length],
      'closest other': others.toSorted((a, b) => closeness(b) - closeness(a))[0],
    };
    const context = { question, relevanceOf: (texts: string[], query = question) => lab.relevanceOf(query, texts) };
    const claims: Claim[] = [];
    for (const [form, claim] of Object.entries({ sentence: asStatement(question, answer), 'short answer': answer })) {
      for (const [passage, source] of Object.entries(passages)) {
        claims.push({
          form,
          passage,
          features: await claimFeatures(claim, `${source?.title}\n${source?.text}`, context),
        } as Claim);
      }
    }
    return claims;
  });
  return all.flat();
}
