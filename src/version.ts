/** That of package.json, which a browser cannot read. A test keeps the two equal. */
export const VERSION: string = '0.1.0';
