export type Theme = "light" | "dark";

const KEY = "creak-theme";
const system = matchMedia("(prefers-color-scheme: dark)");

export const currentTheme = (): Theme =>
  document.documentElement.dataset.theme === "dark" ? "dark" : "light";

/** A canvas does not follow the style sheet, so plots listen for this event on the window. */
export const THEME_CHANGED = "themechange";

function apply(): void {
  document.documentElement.dataset.theme = localStorage.getItem(KEY) ?? (system.matches ? "dark" : "light");
  window.dispatchEvent(new Event(THEME_CHANGED));
}

export function followSystemTheme(): void {
  system.addEventListener("change", apply);
  apply();
}

/** A choice that matches the system's is forgotten, so that the page follows the system again. */
export function switchTheme(): void {
  const next = currentTheme() === "dark" ? "light" : "dark";
  if ((next === "dark") === system.matches) localStorage.removeItem(KEY);
  else localStorage.setItem(KEY, next);
  apply();
}
