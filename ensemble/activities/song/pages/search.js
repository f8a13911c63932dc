// Finding a title as it is typed in a hurry: with no accents, capitals or punctuation.

// Letters whose mark Unicode does not count as an accent.
const PLAIN = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ð: "d", þ: "th", ı: "i" };

const folded = (text) => text.normalize("NFKD").toLowerCase()
  .replace(/[\p{M}'’`]/gu, "")
  .replace(/./gu, (letter) => PLAIN[letter] ?? letter);

// Whether the text has every word of the query, in any order.
export function matches(text, query) {
  const searched = folded(text);
  return folded(query).split(/[\s\p{P}]+/u).every((word) => searched.includes(word));
}
