import type { KeyboardEvent } from 'react';
import { useCollections } from '../collections/store.ts';
import { Select } from '../ui/fields.tsx';
import { type Shelf, useLibraryView } from './view.ts';

const STATES = {
  all: 'All documents',
  importing: 'Not yet indexed',
  failed: 'Failed',
  missing: 'Missing',
  noted: 'With notes',
};

export function SearchBar() {
  const { query, shelf } = useLibraryView();
  const { collections } = useCollections();
  const label = shelf === 'all' || typeof shelf === 'number' ? 'Search names and passages' : 'Search names';

  function onKeyDown(event: KeyboardEvent) {
    if (event.nativeEvent.isComposing) return;
    if (event.key === 'Escape' && query) {
      event.stopPropagation();
      useLibraryView.setState({ query: '' });
    } else if (event.key === 'ArrowDown') {
      event.preventDefault();
      document.querySelector<HTMLElement>('.library [data-column="open"]')?.focus();
    }
  }

  return (
    <search className="row library-search">
      <input
        className="input"
        type="search"
        dir="auto"
        data-first-focus
        autoComplete="off"
        aria-label={label}
        placeholder={label}
        value={query}
        onChange={(event) => useLibraryView.setState({ query: event.target.value })}
        onKeyDown={onKeyDown}
      />
      <Select
        aria-label="Show"
        value={shelf}
        onChange={({ target: { value } }) => useLibraryView.setState({ shelf: Number(value) || (value as Shelf) })}
      >
        {Object.entries(STATES).map(([value, text]) => (
          <option key={value} value={value}>
            {text}
          </option>
        ))}
        {collections.length > 0 && (
          <optgroup label="Collections">
            {collections.map(({ id, name }) => (
              <option key={id} value={id}>
                {name}
              </option>
            ))}
          </optgroup>
        )}
      </Select>
    </search>
  );
}
