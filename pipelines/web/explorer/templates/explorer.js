// After Back, a browser shows a form as it was left, and not as it was for the figures under it.
addEventListener("pageshow", (event) => {
  if (event.persisted) for (const form of document.forms) form.reset();
});

// The search asks for the same page as its form would, and puts that list in place of this one.
const search = document.querySelector("form[role=search]:has(~ #found)");
let latest = 0;
search?.addEventListener("input", async () => {
  const own = ++latest;
  const address = "/company?" + new URLSearchParams(new FormData(search));
  const answer = await (await fetch(address)).text();
  if (own !== latest) return;
  const page = new DOMParser().parseFromString(answer, "text/html");
  for (const id of ["found", "publication"]) {
    document.getElementById(id).replaceChildren(...(page.getElementById(id)?.childNodes ?? []));
  }
  search.elements.q.defaultValue = search.elements.q.value;
  history.replaceState(null, "", address);
});
