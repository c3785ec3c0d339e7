// Asks for the same page as the form would, and puts its list in place of this one.
const box = document.getElementById("q");
let latest = 0;
box.addEventListener("input", async () => {
  const own = ++latest;
  const address = "/company?" + new URLSearchParams({ q: box.value });
  const answer = await (await fetch(address)).text();
  if (own !== latest) return;
  const page = new DOMParser().parseFromString(answer, "text/html");
  for (const id of ["found", "publication"]) {
    document.getElementById(id).replaceChildren(...(page.getElementById(id)?.childNodes ?? []));
  }
  history.replaceState(null, "", address);
});
