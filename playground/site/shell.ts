// The HTML around the playground and around each page of the manual.

import { escapeHtml, headingsOf, type Page } from "./markdown.ts";

/** The addresses of what the pages load. */
export interface Files {
  style: string;
  theme: string;
  app: string;
  docs: string;
  icon: string;
}

const SECTIONS = [
  ["index.html", "Playground"],
  ["tour.html", "Tour"],
  ["lessons.html", "Lessons"],
  ["manual.html", "Manual"],
  ["library.html", "Library"],
] as const;

/** Nothing is loaded from elsewhere and no script in the markup runs. Compiling WebAssembly counts as `eval`. */
const POLICY =
  "default-src 'self'; script-src 'self' 'unsafe-eval'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'";

function link(file: string, text: string, here: string): string {
  return `<a href="${file}"${file === here ? ' aria-current="page"' : ""}>${escapeHtml(text)}</a>`;
}

function shell(here: string, title: string, files: Files, script: string, body: string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="description" content="Run one program under fourteen models of inheritance, and see why they disagree.">
<title>${escapeHtml(title)}</title>
<link rel="icon" href="${files.icon}">
<link rel="stylesheet" href="${files.style}">
<script src="${files.theme}"></script>
<script type="module" src="${script}"></script>
</head>
<body class="${here === "index.html" ? "app" : "docs"}">
<a id="skip" href="#content">Skip to the content</a>
<header class="top">
<a class="brand" href="index.html"><img src="${files.icon}" alt="" width="22" height="22">Yalo</a>
<nav aria-label="Site">${SECTIONS.map(([file, text]) => link(file, text, here)).join("")}</nav>
<button id="search" type="button" aria-keyshortcuts="/">Search <kbd aria-hidden="true">/</kbd></button>
<button id="theme" type="button" aria-label="Switch between light and dark" title="Switch between light and dark"></button>
</header>
${body}
</body>
</html>
`;
}

export function playgroundHtml(files: Files): string {
  return shell(
    "index.html",
    "Yalo playground",
    files,
    files.app,
    `<div id="notice" role="alert"></div>
<noscript><p class="caveat">The playground needs JavaScript. The manual can be read without it.</p></noscript>
<main id="content">
<h1 class="unseen">Yalo playground</h1>
<section class="writing" aria-label="Program">
<div class="toolbar">
<button id="run" type="button" class="primary" title="Ctrl+Enter">Run</button>
<label class="field"><span>under</span><select id="model" aria-label="Model to run under"></select></label>
<button id="stop" type="button" disabled>Stop</button>
<span class="gap"></span>
<button id="open" type="button" aria-haspopup="dialog">Examples</button>
<button id="format" type="button" title="Shift+Alt+F">Format</button>
<button id="share" type="button">Share</button>
</div>
<div id="editor" class="editor"></div>
</section>
<section class="reading" aria-labelledby="results">
<h2 id="results" class="unseen">Results</h2>
<div id="tabs" role="tablist" aria-label="Results"></div>
<div id="panel" role="tabpanel"></div>
</section>
</main>`,
  );
}

export function pageHtml(page: Page, pages: Page[], article: string, files: Files): string {
  const headings = headingsOf(page.tokens).filter(({ level }) => level === 2 || level === 3);
  const own = headings.map(
    ({ level, id, text }) => `<li class="level-${level}"><a href="#${escapeHtml(id)}">${escapeHtml(text)}</a></li>`,
  );
  const all = pages.map(({ file, title }) => `<li>${link(file, title, page.file)}</li>`);
  return shell(
    page.file,
    `${page.title} · Yalo`,
    files,
    files.docs,
    `<div class="columns">
<nav class="side" aria-label="Contents"><details id="contents" open><summary>Contents</summary>
${own.length > 0 ? `<p>On this page</p><ul>${own.join("")}</ul>` : ""}
<p>All pages</p><ul>${all.join("")}<li><a href="licences.txt">Licences of the packages used</a></li></ul>
</details></nav>
<main id="content" tabindex="-1">
${article}</main>
</div>`,
  );
}
