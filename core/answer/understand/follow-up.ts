// Rewrites a follow-up so that it stands alone. It works by rule, for English, and so costs no pass over a model.

import { isFunctionWord, names, terms, words } from '../../text/words.ts';
import type { Exchange } from '../types.ts';

/** One thing that a question may mean. */
export interface Reading {
  question: string;
  /** The question may just as well be a change of topic, so the documents have to bear this reading out. */
  doubtful?: boolean;
}

const PRONOUN =
  /\b(?:[Ii]ts?|[Tt]he(?:y|m|ir)|[Hh](?:e|im|is|er)|[Ss]he)\b|\b(?:[Tt]h(?:is|at|ese|ose)(?: one)?|there(?<!\b(?:is|are|was|were) there))(?=\s*[?.!]*$)/;
const DEMONSTRATIVE = /\b(?:this|these|those|the same|(?:is|was|does|did|of|in|for|about) that)\b/i;
const WHAT_ABOUT = /^(?:(?:and|but|ok|okay|so),? )?(?:what|how) about (.+?)\??$|^and ((?:in|for) .+?)\??$/i;
const SHORT_QUESTION_TERMS = 4;
const SHORT_ANSWER_WORDS = 6;
const MAX_TOPIC_WORDS = 8;
const REMEMBERED_TURNS = 8;

/** The likeliest reading comes first. A question that stands alone has only itself. */
export function readingsOf(question: string, history: Exchange[]): [Reading, ...Reading[]] {
  let previous: Exchange | undefined;
  for (const exchange of history.slice(-REMEMBERED_TURNS)) {
    previous = { ...exchange, question: readingsAfter(exchange.question, previous)[0].question };
  }
  return readingsAfter(question, previous);
}

function readingsAfter(question: string, previous: Exchange | undefined): [Reading, ...Reading[]] {
  const topic = previous && topicOf(previous.question);
  if (!previous || !topic) return [{ question }];

  const [, about, qualifier] = WHAT_ABOUT.exec(question) ?? [];
  const fragment = about ?? qualifier;
  if (fragment && !PRONOUN.test(fragment)) {
    const [oldName] = names(previous.question);
    const [newName] = names(`about ${fragment}`);
    if (oldName && newName) return [{ question: previous.question.replace(oldName, () => newName) }];
    return [{ question }, { question: withTopic(question, topic), doubtful: true }];
  }

  const core = question.replace(/^(?:and|but|so|then|also),?\s+/i, '');
  const pronoun = PRONOUN.exec(core);
  if (pronoun && !hasAntecedent(core.slice(0, pronoun.index))) {
    const answered = subjectOfAnswer(previous);
    const isPerson = /^(?:he|him|his|she|her)$/i.test(pronoun[0]);
    const [first, second] = answered && isPerson ? [answered, topic] : [topic, answered];
    const readings: [Reading, ...Reading[]] = [{ question: replacePronoun(core, pronoun, first) }];
    if (second) readings.push({ question: replacePronoun(core, pronoun, second) });
    // "How long does it take to get a passport?" has a pronoun that stands for nothing.
    return terms(core).size > 2 ? [...readings, { question }] : readings;
  }

  const { size } = terms(core);
  if (size === 0) return [{ question: `${previous.question} ${question}` }];
  const mayLean = DEMONSTRATIVE.test(core) || (size <= SHORT_QUESTION_TERMS && names(core).length === 0);
  return mayLean ? [{ question }, { question: withTopic(core, topic), doubtful: true }] : [{ question }];
}

function hasAntecedent(before: string): boolean {
  return names(before).length > 0 || (terms(before).size > 0 && /[,;.?]|\b(?:and|or|if)\b/.test(before));
}

function replacePronoun(question: string, { 0: pronoun, index }: RegExpExecArray, subject: string): string {
  const after = question.slice(index + pronoun.length);
  const possessive = /^(?:its|their|his|her)$/i.test(pronoun) && /^\s+\p{L}/u.test(after);
  const phrase = pronoun === 'there' ? `in ${subject}` : possessive ? `${subject}'s` : subject;
  return question.slice(0, index) + phrase + after;
}

function withTopic(question: string, topic: string): string {
  return `${question.replace(/[?.!\s]+$/, '')} (${topic})?`;
}

/** What a question is about: its names, or else its last noun phrase, or else all its meaningful words. */
function topicOf(question: string): string {
  const all = question.match(/[\p{L}\p{N}-]+/gu) ?? [];
  const choices = [names(question), lastNounPhrase(all), all.filter((word) => !isFunctionWord(word))];
  return [...new Set(choices.find((parts) => parts.length > 0))].slice(0, MAX_TOPIC_WORDS).join(' ');
}

function lastNounPhrase(all: string[]): string[] {
  const article = all.findLastIndex((word) => /^(?:the|an?|my|our)$/i.test(word));
  const rest = article < 0 ? [] : all.slice(article + 1);
  const end = rest.findIndex(isFunctionWord);
  const phrase = end < 0 ? rest : rest.slice(0, end);
  // "When did the embargo end?" and "How is the bread baked?" close with their verb.
  const hasVerb =
    (end < 0 && /^(?:do|does|did)$/i.test(all[article - 1] ?? '')) || /(?:ed|made)$/.test(phrase.at(-1) ?? '');
  return hasVerb && phrase.length > 1 ? phrase.slice(0, -1) : phrase;
}

/** The new name that an answer brought up, as in "Who founded it?", "Ada Byron", "When was she born?". */
function subjectOfAnswer({ question, answer }: Exchange): string | undefined {
  const isShort = words(answer).length <= SHORT_ANSWER_WORDS;
  return names(isShort ? `answer ${answer}` : answer).find((name) => !question.includes(name));
}
