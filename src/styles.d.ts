// esbuild gives a style sheet as a string where it is imported `with { type: "text" }`.
declare module "*.css" {
  const text: string;
  export default text;
}
