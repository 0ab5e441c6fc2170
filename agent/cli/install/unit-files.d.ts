// The bundle carries the units as text.
declare module '*.service' {
  const text: string;
  export default text;
}

declare module '*.timer' {
  const text: string;
  export default text;
}
