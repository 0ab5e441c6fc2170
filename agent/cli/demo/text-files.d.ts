// The bundle carries the example repository as text.
declare module '*.yml' {
  const text: string;
  export default text;
}

declare module '*.j2' {
  const text: string;
  export default text;
}
