const hasSmallDigits = (text: string): string => `${text} GLOB '*[⁰¹²³⁴-⁹₀-₉¼-¾⅐-⅞]*'`;
const isAffected = `EXISTS (SELECT 1 FROM chunks WHERE ${hasSmallDigits('heading || text')})`;

// `fold` keeps small digits apart from their number. The index forgets by folding again, so it must be folded alike.
export default `
INSERT INTO chunk_words (chunk_words) SELECT 'delete-all' WHERE ${isAffected};
INSERT INTO chunk_words (rowid, heading, text)
  SELECT id, search_fold(heading), search_fold(text) FROM chunks WHERE ${isAffected};
UPDATE turn_words SET words = (SELECT search_fold(question || ' ' || answer) FROM turns WHERE id = turn_id)
  WHERE turn_id IN (SELECT id FROM turns WHERE ${hasSmallDigits('question || answer')});
`;
