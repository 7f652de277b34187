// The fixed parts of the page. Its script fills them, by their ids.

export const STYLE = `
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { font: 14px/1.4 system-ui, sans-serif; color: #1f2328; background: #fff; margin: 0; padding: .8rem 1rem; }
h1 { font-size: 1.25rem; margin: 0 auto 0 0; overflow-wrap: anywhere; }
h2 { font-size: 1rem; margin: .8rem 0 .3rem; }
button, input, select { font: inherit; color: inherit; max-width: 100%; }
button, select, input[type=text] { border: 1px solid #8c959f; border-radius: 4px; background: #fff; padding: .2rem .5rem; }
button { cursor: pointer; }
button:disabled { opacity: .45; cursor: default; }
#apply, #save, #tools [aria-pressed=true], [aria-selected=true] { background: #0072b2; border-color: #0072b2; color: #fff; }
.row { display: flex; flex-wrap: wrap; align-items: center; gap: .4rem .8rem; margin: .45rem 0; }
.row.tight { gap: .3rem; }
.hint, #history small { color: #57606a; font-size: .85rem; }
#columns { display: grid; grid-template-columns: minmax(0, 1fr) 20rem; gap: 1.2rem; }
@media (max-width: 860px) { #columns { grid-template-columns: minmax(0, 1fr); } }
#from, #to { width: 11.5rem; }
#legend button { border-color: transparent; padding: .1rem .3rem; }
#legend canvas { width: 18px; height: 18px; vertical-align: -4px; margin-right: .25rem; }
#legend [aria-pressed=false] { opacity: .45; text-decoration: line-through; }
.plot { position: relative; height: 300px; touch-action: none; user-select: none; cursor: crosshair; }
.plot:only-child { height: max(320px, 100vh - 330px); }
.plot canvas { position: absolute; width: 100%; height: 100%; }
#scatter { width: min(100%, 560px); height: 440px; cursor: default; }
#tip { position: fixed; pointer-events: none; white-space: pre; background: #1f2328; color: #fff; padding: .3rem .5rem; border-radius: 4px; font-size: .85rem; }
aside label { display: block; margin: .35rem 0; }
aside select, aside input[type=text] { display: block; width: 100%; }
#fields { display: grid; grid-template-columns: 1fr 1fr; gap: 0 .6rem; }
#fields > :not(.number) { grid-column: span 2; }
#fields .number { margin: .15rem 0; }
fieldset { border: 1px solid #d0d7de; border-radius: 4px; margin: .35rem 0; }
fieldset label { display: inline-block; margin: 0 .7rem 0 0; }
#status { min-height: 1.4em; margin: .4rem 0; overflow-wrap: anywhere; }
#status.error { background: #fff8e1; border-left: 4px solid #d55e00; padding: .2rem .5rem; }
#history { margin: 0; padding-left: 1.8rem; max-height: 20rem; overflow: auto; overflow-wrap: anywhere; }
#history li { margin-bottom: .4rem; }
#history small { display: block; }
#history button { float: right; padding: 0 .4rem; }
summary { cursor: pointer; }`;

export const BODY = `
<noscript>This page needs JavaScript.</noscript>
<header class="row tight">
<h1 id="title">Loading…</h1>
<button id="undo">Undo</button>
<button id="start-over">Start over</button>
<button id="load">Load edits</button>
<input id="file" type="file" accept=".json" hidden>
<button id="save">Save edits</button>
</header>
<nav id="tabs" class="row tight" role="tablist"></nav>
<div id="columns">
<main>
<div class="row">
<span id="tools">
<button data-tool="box">Box</button>
<button data-tool="lasso">Lasso</button>
<button data-tool="zoom">Zoom</button>
<button data-tool="pan">Pan</button>
</span>
<label>From <input id="from" type="text"></label>
<label>To <input id="to" type="text"></label>
<button id="show-all">Show all</button>
</div>
<div class="row">
<label>Overlay <select id="overlay"></select></label>
<label>Point size <input id="size" type="range" min="2" max="8" value="4"></label>
<label id="rescale-label"><input id="rescale" type="checkbox"> Fit the reference to the values</label>
</div>
<div id="legend" class="row tight"></div>
<div id="panels"></div>
<p class="hint">Click points, or drag round them; Shift adds. The wheel zooms, and a double click shows all. Missing values are ticks at the foot.</p>
<details id="compare">
<summary>Scatter plot of two series, in the period shown</summary>
<div class="row"><label>Across <select id="across"></select></label><label>Up <select id="up"></select></label></div>
<div id="scatter" class="plot"></div>
</details>
</main>
<aside>
<div class="row"><b id="selected"></b><button id="clear">Clear</button></div>
<label>Action <select id="action"></select></label>
<div id="period">
<label>Start <input id="start" type="text" placeholder="click a point, or type"></label>
<label>End <input id="end" type="text" placeholder="click another, or type"></label>
</div>
<div id="fields"></div>
<label id="linked-label"><input id="linked" type="checkbox" checked> Linked: the same instants in all series</label>
<label>Reason <input id="reason" type="text"></label>
<label>Reviewer <input id="reviewer" type="text" autocomplete="name"></label>
<button id="apply">Apply</button>
<p id="status" role="status"></p>
<h2>Edits</h2>
<ol id="history" reversed></ol>
<p class="hint">No data file is changed here. Save the edits, then run <code id="command"></code></p>
</aside>
</div>
<div id="tip" hidden></div>`;
