// The names of models, such as `java` and `java+fields=shared`.

const named = (isLanguage: boolean): string[] =>
  FACTS.models.filter((model) => Boolean(model.language) === isLanguage).map((model) => model.name);

export const LANGUAGES = named(true);
export const SYSTEMS = named(false);
export const NAMED_MODELS = [...LANGUAGES, ...SYSTEMS];

const GROUPS = new Map([
  ["languages", LANGUAGES],
  ["all", [...SYSTEMS, ...LANGUAGES]],
]);

/** The model's answer to each choice, or nothing if there is no such model. */
export function wordsOf(model: string): string[] | undefined {
  const [base, ...changes] = model.split("+");
  const words = FACTS.models.find((known) => known.name === base)?.words.slice();
  for (const change of changes) {
    const position = FACTS.choices.findIndex((choice) => change.startsWith(`${choice.name}=`));
    const word = change.slice(change.indexOf("=") + 1);
    if (!words || !FACTS.choices[position]?.values.some((value) => value.word === word)) return undefined;
    words[position] = word;
  }
  return words;
}

/** The name as the engine writes it: only real changes, in the order of the choices. */
export function canonical(model: string): string | undefined {
  const base = model.split("+")[0] ?? "";
  const [own, usual] = [wordsOf(model), wordsOf(base)];
  if (!own || !usual) return undefined;
  return base + FACTS.choices.map(({ name }, at) => (own[at] === usual[at] ? "" : `+${name}=${own[at]}`)).join("");
}

/** Reads a list as `--models` takes it. */
export function readModels(list: string): { models: string[]; unknown: string[] } {
  const words = list
    .split(",")
    .filter(Boolean)
    .flatMap((word) => GROUPS.get(word) ?? word);
  const models = new Set(words.flatMap((word) => canonical(word) ?? []));
  return { models: [...models], unknown: words.filter((word) => !canonical(word)) };
}
