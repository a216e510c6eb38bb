// What the page says: its status, an error, warnings and notes.
import { messageOf } from "../api/error.js";
import { element } from "./choices.js";

/** For the flags that have one: the control's label, and its choice if the flag takes no value. */
const controls: Record<string, [label: string, choice?: string]> = {
  "up-axis": ["Up"],
  plate: ["Plate"],
  environment: ["Light"],
  shader: ["Look"],
  texture: ["Texture", ""],
  trace: ["Look", "Reflections"],
  shadows: ["Look", "Shadows"],
};

function withControls(text: string): string {
  return text.replace(/(?<=^|[ (])--([a-z-]+)( [\w-]+)?/g, (whole, flag: string, next: string = "") => {
    if (!Object.hasOwn(controls, flag)) return whole;
    const [label, choice] = controls[flag]!;
    const chosen = choice ?? next.trim().replace(/[a-z]/, (first) => first.toUpperCase());
    return `“${label}${chosen && `: ${chosen}`}”${choice === undefined ? "" : next}`;
  });
}

export function setStatus(text: string, isBusy: boolean): void {
  element("status").textContent = text;
  element("stage").ariaBusy = String(isBusy);
  element("progress").hidden = !isBusy;
  element("progress").removeAttribute("value");
}

/** An error or a hint stays until the user next does something. */
export function showError(error: unknown): void {
  element("error").textContent = withControls(messageOf(error));
}

export function showHint(text: string): void {
  element("hint").textContent = text;
}

export function clearErrorAndHint(): void {
  element("error").textContent = element("hint").textContent = "";
}

export function listMessages(warnings: string[], notes: string[]): void {
  const item = (className: string) => (text: string) =>
    Object.assign(document.createElement("li"), { className, textContent: withControls(text) });
  const lacksFiles = warnings.some((text) => text.includes("was not found"));
  const advice = lacksFiles ? ["Drop the missing files here, or open the model's whole folder."] : [];
  element("messages").replaceChildren(...[...advice, ...warnings].map(item("warning")), ...notes.map(item("note")));
}

/** Whether the error or a warning names a file with this base name. */
export function isMissed(path: string): boolean {
  const said = [element("error"), ...element("messages").querySelectorAll(".warning")].map((part) => part.textContent);
  return said.some((text) => text.toLowerCase().includes(path.split("/").at(-1)!.toLowerCase()));
}
