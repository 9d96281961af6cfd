// Applies the reader's choice of light or dark. It runs before the page is drawn, so that nothing flashes.

const KEY = "yalo.theme";
const root = document.documentElement;
const systemTheme = (): string => (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");

function switchTheme(): void {
  const theme = (root.dataset.theme ?? systemTheme()) === "dark" ? "light" : "dark";
  // Switching back to the system's own means following it again.
  if (theme === systemTheme()) delete root.dataset.theme;
  else root.dataset.theme = theme;
  try {
    localStorage.setItem(KEY, root.dataset.theme ?? "");
  } catch {
    // The choice then lasts only for this page.
  }
}

try {
  const theme = localStorage.getItem(KEY);
  if (theme) root.dataset.theme = theme;
} catch {
  // The page follows the system.
}
addEventListener("DOMContentLoaded", () => document.getElementById("theme")?.addEventListener("click", switchTheme));

export {};
