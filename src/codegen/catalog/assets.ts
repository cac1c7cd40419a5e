export const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16" fill="#4a5fd9">
<path d="M7 4h2v8H7z"/><circle cx="8" cy="3.5" r="3.5"/><circle cx="8" cy="13" r="2.5"/></svg>
`;

export const STYLE = `:root {
  color-scheme: light dark;
  --page: #f7f7f9; --card: #fff; --sunk: #f0f1f5; --line: #dfe1e8; --text: #1c2030; --soft: #5a6075;
  --accent: #3a4fc9; --good: #146c3e; --wary: #8a5a00; --bad: #b4232f;
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #12141c; --card: #1a1d28; --sunk: #232735; --line: #2f3446; --text: #e4e6ef; --soft: #a0a6bb;
    --accent: #9aa9ff; --good: #62d394; --wary: #e9b949; --bad: #ff8b92;
  }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--text); font: 16px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
header { background: var(--card); border-bottom: 1px solid var(--line); }
header nav, main, footer { max-width: 62rem; margin: 0 auto; padding: 0.8rem 1rem; }
header a { color: var(--soft); }
header a:last-child { color: var(--text); font-weight: 600; }
header a + a::before { content: "/"; display: inline-block; margin: 0 0.6em; color: var(--soft); font-weight: 400; }
footer { padding-block: 2.5rem; color: var(--soft); font-size: 0.85rem; }
a { color: var(--accent); text-decoration: none; }
a:hover { text-decoration: underline; }
h1 { margin: 1.2rem 0 0.4rem; font-size: 1.9rem; line-height: 1.25; letter-spacing: -0.02em; }
h1 .version { color: var(--soft); font-weight: 500; }
h2 { margin: 2rem 0 0.8rem; font-size: 1.25rem; }
h3 { margin: 1.8rem 0 0.5rem; font-size: 1rem; }
h3 code { font-size: 1em; }
p { margin: 0.4rem 0; }
ul { margin: 0; padding: 0; list-style: none; }
code, .version { font-family: var(--mono); }
code { font-size: 0.875em; }
a.version { font-weight: 600; }
pre { margin: 0.6rem 0; padding: 0.8rem 1rem; max-height: 32rem; overflow: auto; background: var(--sunk); border-radius: 8px; line-height: 1.45; }
details { margin: 0.6rem 0; }
summary { padding: 0.3rem 0; color: var(--soft); cursor: pointer; }
.prose { max-width: 46rem; white-space: pre-line; }
.meta { color: var(--soft); font-size: 0.9rem; }
.meta > span:not(.badge) { display: inline-block; margin: 0.1rem 1rem 0.1rem 0; }
.card { min-width: 0; padding: 0.8rem 1rem; background: var(--card); border: 1px solid var(--line); border-radius: 10px; }
.card > h2, .card > h3 { margin: 0 0 0.4rem; }
.notice { margin: 0.8rem 0; padding: 0.6rem 1rem; border-left: 4px solid var(--wary); border-radius: 4px; background: color-mix(in srgb, var(--wary) 12%, transparent); }

.plain { --tone: var(--soft); } .accent { --tone: var(--accent); }
.good, .added { --tone: var(--good); } .wary, .changed { --tone: var(--wary); } .bad, .removed { --tone: var(--bad); }
.badge {
  display: inline-block; padding: 0.1em 0.65em; border-radius: 1em; vertical-align: middle; white-space: nowrap;
  font: 600 0.75rem/1.5 system-ui, sans-serif; letter-spacing: 0; color: var(--tone);
  background: color-mix(in srgb, var(--tone) 12%, transparent);
}
.tabs { display: flex; flex-wrap: wrap; gap: 0 1.4rem; margin-top: 1rem; border-bottom: 1px solid var(--line); }
.tabs a { padding: 0.6rem 0; font-weight: 600; }
.types, .verdicts, .beside { display: grid; gap: 1rem; align-items: start; grid-template-columns: minmax(0, 1fr); }
.types { margin-top: 1.5rem; align-items: stretch; }
.verdicts { font-size: 0.93rem; align-items: stretch; }
.verdicts pre { max-height: 14rem; margin-bottom: 0.2rem; }
.witness { white-space: pre-wrap; }
mark { padding: 0.1em 0; border-radius: 3px; color: inherit; background: color-mix(in srgb, var(--bad) 22%, transparent); }
@media (min-width: 48rem) {
  .types, .verdicts { grid-template-columns: repeat(2, minmax(0, 1fr)); }
  .beside { grid-template-columns: fit-content(45%) minmax(0, 1fr); }
}
.rows { padding-block: 0.2rem; }
.rows > li, .fields > li { padding: 0.6rem 0; }
.rows > li + li, .fields > li + li { border-top: 1px solid var(--line); }
.rows .meta { margin: 0.1rem 0 0; }
.changes > li { padding: 0.4rem 0 0.4rem 1.4rem; font-size: 0.93rem; }
.changes > li::before { float: left; margin-left: -1.4rem; color: var(--tone); font-family: var(--mono); font-weight: 700; }
.changes code { margin-right: 0.4em; font-weight: 600; }
.changes .added code { color: var(--good); }
.changes .removed code { color: var(--bad); text-decoration: line-through; }
.added::before { content: "+"; } .removed::before { content: "−"; } .changed::before { content: "~"; }

.card:has(> .fields) { padding-block: 0.2rem; }
.fields .fields { margin: 0.4rem 0 0 0.2rem; padding-left: clamp(0.5rem, 2vw, 1rem); border-left: 2px solid var(--line); }
.fields .prose { margin: 0.15rem 0 0; font-size: 0.93rem; }
.name { margin-right: 0.4em; font-weight: 700; }
.nameless { font-weight: 400; font-style: italic; }
.type { margin-right: 0.4em; }
.type, .facts, .closed { color: var(--soft); font-size: 0.875rem; }
.facts { margin-top: 0.2rem; line-height: 1.8; }
.facts > span { margin-right: 0.8em; }
.facts code { padding: 0.1em 0.4em; background: var(--sunk); color: var(--text); border-radius: 4px; }
.facts details { margin: 0; }

.graph { margin: 0; overflow-x: auto; }
.graph svg { display: block; }
.edge { fill: none; stroke: var(--tone); stroke-width: 2.5; }
.edge.bad { stroke-dasharray: 6 4; } .edge.wary { stroke-dasharray: 2 3; }
.stop circle { fill: var(--card); stroke: var(--text); stroke-width: 2.5; }
.stop.current circle { fill: var(--accent); stroke: var(--accent); }
.stop.draft circle, .stop.deprecated circle { stroke: var(--soft); }
.label { fill: var(--text); font: 600 16px var(--mono); }
.deprecated .label { fill: var(--soft); text-decoration: line-through; }
.note { fill: var(--tone); font-size: 12px; font-weight: 600; }
figcaption { margin-top: 0.6rem; padding-top: 0.6rem; border-top: 1px solid var(--line); color: var(--soft); font-size: 0.8rem; }
.key { display: block; white-space: nowrap; }
.key::before { content: ""; display: inline-block; width: 1.6rem; margin-right: 0.6rem; vertical-align: middle; border-top: 2px solid var(--tone); }
.key.bad::before { border-top-style: dashed; } .key.wary::before { border-top-style: dotted; }
`;
