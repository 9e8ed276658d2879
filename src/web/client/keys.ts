/** `/` goes to the search; `j` and `k`, or the arrows in the search and the list, open the next or previous series. */
export function onKey(event: KeyboardEvent): void {
  if (event.ctrlKey || event.metaKey || event.altKey || !(event.target instanceof HTMLElement)) return;
  const { key, target } = event;
  const typing = target instanceof HTMLInputElement;
  if (key === "/" && !typing) {
    event.preventDefault();
    document.querySelector<HTMLInputElement>("#search")?.select();
    return;
  }
  const fromSearch = target.id === "search";
  const steps: Record<string, number> = {
    ...(!typing && { j: 1, k: -1 }),
    ...(target.matches(".row") && { ArrowDown: 1, ArrowUp: -1 }),
    ...(fromSearch && { ArrowDown: 1, Enter: 1 }),
  };
  if (!steps[key]) return;
  event.preventDefault();
  const rows = Array.from(document.querySelectorAll<HTMLAnchorElement>("a.row"));
  const from = target.closest("a.row") ?? document.querySelector('a.row[aria-current="true"]');
  const next = rows[fromSearch || !from ? 0 : rows.indexOf(from as HTMLAnchorElement) + steps[key]];
  if (!next) return;
  next.focus();
  location.replace(next.href);
}
