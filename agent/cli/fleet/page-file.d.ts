// The bundle carries the page's frame as text.
declare module '*.html' {
  const text: string;
  export default text;
}
