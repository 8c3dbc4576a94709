// Saves a form as it is typed. The server answers every save with the whole page, and the parts
// marked data-live or data-toggled are copied from it, so no rule is repeated here and no input
// is touched. Without this script the same form works through its buttons.

const PAUSE_MS = 700;
const RETRY_MS = 5000;
const LEAVING = ["continue", "discard", "add_gem"];

const form = document.getElementById("draft");
const visited = new Set(form.elements.visited.value.split(" ").filter(Boolean));
let edits = form.querySelector("#trouble .notice") ? 1 : 0;
let savedEdits = 0;
let timer;
let queue = Promise.resolve();
let pointerReleased = Promise.resolve();

const isDirty = () => edits !== savedEdits;
const inputsOf = (root) => [...root.querySelectorAll("[data-control] [name]")];

function say(text, isBad = false) {
  const state = document.getElementById("save-state");
  if (!state) return;
  state.textContent = text;
  state.classList.toggle("is-bad", isBad);
}

function warn(text, href, linkText) {
  const notice = Object.assign(document.createElement("div"), { className: "notice notice-warning" });
  notice.setAttribute("role", "alert");
  const link = Object.assign(document.createElement("a"), { href, textContent: linkText });
  link.target = "_blank";
  notice.append(text, " ", link);
  showTrouble(notice);
}

function showTrouble(...nodes) {
  const trouble = document.getElementById("trouble");
  const isNew = !trouble.firstElementChild;
  trouble.replaceChildren(...nodes);
  if (isNew) trouble.scrollIntoView({ block: "center" });
  say("Не сохранено: см. сообщение вверху формы", true);
}

function refreshToken() {
  // Signing in again, in another tab, changes the token.
  const token = document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1];
  if (token) form.elements.csrfmiddlewaretoken.value = token;
}

function post(action) {
  refreshToken();
  form.elements.visited.value = [...visited].join(" ");
  const body = new URLSearchParams(new FormData(form));
  body.set("do", action);
  return fetch(form.action, {
    method: "POST",
    body,
    headers: { "X-In-Place": "1" },
    keepalive: body.toString().length < 60000, // the browser's limit for outliving a closed tab
  });
}

function copyLiveParts(page) {
  for (const fresh of page.querySelectorAll("[data-live]")) {
    const part = document.getElementById(fresh.id);
    const isSame = part?.innerHTML.replace(' open=""', "") === fresh.innerHTML;
    if (part && !isSame) part.replaceChildren(...fresh.childNodes);
  }
  for (const fresh of page.querySelectorAll("[data-toggled]")) {
    const part = document.getElementById(fresh.id);
    if (part && !part.contains(document.activeElement)) part.hidden = fresh.hidden;
  }
  for (const fresh of page.querySelectorAll("[aria-invalid]")) {
    const input = document.getElementById(fresh.id);
    input?.setAttribute("aria-invalid", fresh.getAttribute("aria-invalid"));
    const isCarriedIn = input && input !== document.activeElement && !input.value && !isDirty();
    if (isCarriedIn) input.value = fresh.value;
  }
}

function redraw(page) {
  const fresh = page.getElementById("draft");
  const focused = document.activeElement.closest("[data-control]")?.id;
  form.dataset.focus = fresh.dataset.focus;
  form.replaceChildren(...fresh.childNodes);
  copyLiveParts(page);
  visited.clear();
  form.elements.visited.value.split(" ").forEach((path) => visited.add(path));
  if (focused) focusOn(focused);
}

function focusOn(id) {
  const place = document.getElementById(id);
  const visible = [...(place?.querySelectorAll("input, select, textarea") ?? [])].filter((each) => each.offsetParent);
  const target = place?.matches("section") ? place.querySelector("[value=add]") : visible[0];
  (target ?? place)?.scrollIntoView({ block: "center" });
  target?.focus();
}

async function send(action) {
  const sent = edits;
  let response, page;
  try {
    response = await post(action);
    page = new DOMParser().parseFromString(await response.text(), "text/html");
  } catch {
    say("Нет связи. Не закрывайте страницу: мы повторим попытку", true);
    saveSoon(RETRY_MS);
    return false;
  }
  // A message that appears between press and release would move the button from under the pointer.
  await pointerReleased;
  const fresh = page.getElementById("draft");
  if (response.redirected) {
    warn("Сеанс истёк, и последние изменения не сохранены.", response.url, "Войдите снова в новой вкладке: мы вернём их в форму.");
  } else if (!fresh) {
    const reason = page.querySelector("h1")?.textContent ?? "Ошибка сервера";
    warn(`Не удалось сохранить: «${reason}». Введённое осталось на экране.`, form.action, "Открыть сохранённую форму в новой вкладке.");
  } else if (!response.ok) {
    showTrouble(...page.getElementById("trouble").childNodes);
  } else {
    savedEdits = sent;
    form.elements.base.value = fresh.elements.base.value;
    const saved = page.getElementById("save-state").textContent;
    const names = (root) => inputsOf(root).map((input) => input.name).join();
    if (action !== "save" || (!isDirty() && names(form) !== names(fresh))) redraw(page);
    else copyLiveParts(page);
    if (!isDirty()) say(saved);
    return true;
  }
  return false;
}

// One request at a time: each carries the base that the one before it brought back.
function inTurn(step) {
  clearTimeout(timer);
  queue = queue.then(step, step);
  return queue;
}

const flush = () => inTurn(() => (isDirty() ? send("save") : true));

function saveSoon(delay) {
  clearTimeout(timer);
  timer = setTimeout(flush, delay);
}

function changed(delay) {
  edits += 1;
  say("Сохраняем…");
  saveSoon(delay);
}

form.addEventListener("input", ({ target }) => {
  changed(target.matches("[type=text], textarea") ? PAUSE_MS : 0);
});

form.addEventListener("focusout", ({ target, relatedTarget }) => {
  const control = target.closest("[data-control]");
  if (!control || control.contains(relatedTarget) || !document.hasFocus() || form.inert) return;
  const isFirstVisit = !visited.has(control.dataset.control);
  visited.add(control.dataset.control);
  // The first time, ask even about an untouched field: it may be one that must be filled in.
  if (isFirstVisit || isDirty()) inTurn(() => send("save"));
});

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const action = event.submitter?.value ?? "save";
  if (action === "save") return inTurn(() => send("save"));
  form.inert = true; // what was typed now would be lost when the form is redrawn
  const isSaved = await inTurn(() => (LEAVING.includes(action) ? !isDirty() || send("save") : send(action)));
  form.inert = isSaved && LEAVING.includes(action);
  if (form.inert) {
    refreshToken();
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "do", value: action }));
    form.submit();
  } else if (isSaved) {
    focusOn(form.dataset.focus);
  } else {
    document.getElementById("trouble").scrollIntoView({ block: "center" });
  }
});

document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[href]");
  if (!link || link.target || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (link.getAttribute("href").startsWith("#f-")) {
    event.preventDefault();
    focusOn(link.hash.slice(1));
  } else if ("abandon" in link.dataset) {
    savedEdits = edits;
  } else if (isDirty()) {
    event.preventDefault();
    await flush();
    location.assign(link.href);
  }
});

document.addEventListener("pointerdown", ({ target }) => {
  if (!target.closest("button, a, label, summary, [type=radio], [type=checkbox]")) return;
  pointerReleased = new Promise((resolve) => {
    for (const type of ["click", "pointercancel"]) addEventListener(type, () => setTimeout(resolve), { once: true });
    setTimeout(resolve, 1000);
  });
});
document.addEventListener("visibilitychange", () => isDirty() && flush());
addEventListener("beforeunload", (event) => isDirty() && event.preventDefault());
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

// A link to a field leads to its wrapper, and the browser drops the focus as it follows it.
const focusOnTarget = () => location.hash.startsWith("#f-") && focusOn(location.hash.slice(1));
for (const type of ["load", "hashchange"]) addEventListener(type, () => setTimeout(focusOnTarget));
