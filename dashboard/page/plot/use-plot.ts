import type { RefObject } from "preact";
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { THEME_CHANGED } from "../theme.ts";
import type { Picture } from "./picture.ts";
import { Plotter, type PlotterOptions } from "./plotter.ts";

interface Plot {
  element: RefObject<HTMLDivElement | null>;
  /** It may be called each frame: a plot that is out of sight is not drawn until it comes into view. */
  show(picture: () => Picture): void;
}

/** Keeps a plot the size of its element, and in the page's theme. */
export function usePlot(options: PlotterOptions): Plot {
  const element = useRef<HTMLDivElement>(null);
  const latest = useRef(options);
  latest.current = options;
  const state = useMemo<{ picture?: () => Picture; draw?(): void }>(() => ({}), []);
  const { isStrip, hasTimeAxis } = options;

  useLayoutEffect(() => {
    const target = element.current;
    if (!target) return undefined;
    const plotter = new Plotter(target, {
      isStrip,
      hasTimeAxis,
      onCursor: (at) => latest.current.onCursor?.(at),
      onSelect: latest.current.onSelect && ((range) => latest.current.onSelect?.(range)),
    });
    let [size, isSeen] = [{ width: 0, height: 0 }, true];
    const draw = (): void => {
      if (isSeen && state.picture && size.width > 0) plotter.show(state.picture(), size);
    };
    const resized = new ResizeObserver(([{ contentRect }]) => {
      size = { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) };
      draw();
    });
    const scrolled = new IntersectionObserver(
      (changes) => {
        isSeen = changes[changes.length - 1].isIntersecting;
        draw();
      },
      { rootMargin: "100px" },
    );
    state.draw = draw;
    for (const observer of [resized, scrolled]) observer.observe(target);
    window.addEventListener(THEME_CHANGED, draw);
    return () => {
      state.draw = undefined;
      for (const observer of [resized, scrolled]) observer.disconnect();
      window.removeEventListener(THEME_CHANGED, draw);
      plotter.close();
    };
  }, [state, isStrip, hasTimeAxis]);

  return useMemo(
    () => ({
      element,
      show(picture) {
        state.picture = picture;
        state.draw?.();
      },
    }),
    [state],
  );
}
