// The types of the page's modules that have no JSDoc, as far as the others use them.

type Point = [number, number];
type View = { x: number; y: number; scale: number };
type Style = { stroke?: string; fill?: string; width?: number; alpha?: number; fillAlpha?: number; dash?: number[] };
type Claim = { move(to: Point): void; drop(to: Point | null): void };

interface RunNode {
  index: number;
  name: string;
  type: string;
  category: string;
  path: string;
  depth: number;
  parent: number | null;
  children: RunNode[];
}

interface Run {
  nodes: RunNode[];
  times: number[];
  last: number;
  shownLength: number;
  canSteer: boolean;
  simulated: boolean;
  standing: Map<string, any>;
  readings: Map<string, any>;
  boards: Map<number, Map<string, any>>;
  activeLeaf(tick: number): RunNode | undefined;
  stateOf(node: RunNode, tick: number): { status: number; message: string };
}

interface Page {
  run: Run | null;
  selected: RunNode | undefined;
  select(node: RunNode): void;
  redraw(): void;
}

declare module "#main" {
  export const page: Page;
}

declare module "#source" {
  export const query: string;
}

declare module "#dom" {
  export function byId(id: string): HTMLElement;
  export function element<Tag extends keyof HTMLElementTagNameMap>(
    tag: Tag, className?: string, text?: string, ...children: (Node | string)[]
  ): HTMLElementTagNameMap[Tag];
  export function setText(target: Element, text: string): void;
  export function colour(name: string): string;
  export function freshCanvas(canvas: HTMLCanvasElement): { pen: CanvasRenderingContext2D; width: number; height: number };
}

declare module "#gestures" {
  export function panAndZoom(
    target: HTMLElement, view: View, moved: () => void, options: { grab?: (place: Point) => Claim | null; limits: Point },
  ): void;
}

declare module "#painter" {
  export class Painter {
    constructor(pen: CanvasRenderingContext2D, view: View, imageOf: (picture: any) => HTMLImageElement | null);
    pen: CanvasRenderingContext2D;
    view: View;
    place(x: number, y: number): Point;
    lines(lines: number[][][], style: Style): void;
    circles(circles: number[][], style: Style): void;
    robot(pose: number[], outline: number[][], tone: string, fillAlpha: number): void;
    grid(width: number, height: number): void;
    scaleBar(height: number): void;
  }
  export function imageOf(picture: any, loaded: () => void): HTMLImageElement | null;
  export function placed(origin: Point, heading: number, offset: number[]): Point;
}

declare module "#scenery" {
  import { Painter } from "#painter";
  export function extentOf(scenery: any): Point[];
  export function drawScenery(painter: Painter, scenery: any, doorsOpen: boolean[]): void;
  export function drawGoals(painter: Painter, places: number[][], met: number): void;
}
