export default `
CREATE TABLE figures (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  document_id INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
  page INTEGER NOT NULL,
  -- Its own words in the page's text. Search finds it through them, so it needs no index.
  start INTEGER NOT NULL,
  end INTEGER NOT NULL,
  -- JSON: where it stands on a drawn page.
  box TEXT,
  caption TEXT NOT NULL,
  description TEXT NOT NULL,
  sha256 TEXT NOT NULL,
  -- A JPEG. It comes last, so that the other columns are read without it.
  image BLOB NOT NULL
) STRICT;
CREATE INDEX figures_by_document ON figures (document_id);

-- 2 is for the figures alone: where that reading fails, the document stays as it is.
UPDATE documents SET read_again = 2
  WHERE NOT read_again AND status IN ('ready', 'indexing') AND format IN ('pdf', 'image', 'docx', 'pptx', 'xlsx', 'odt', 'epub');
`;
