// Finding and making elements. Text goes in only as text nodes, so it never becomes markup.

export function find<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const element: HTMLElement | null = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no ${id}`);
  return element;
}

export function make(tag: string, ...children: (Node | string)[]): HTMLElement {
  const element: HTMLElement = document.createElement(tag);
  element.append(...children);
  return element;
}
