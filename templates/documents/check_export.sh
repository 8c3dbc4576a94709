set -e
engine=$(openssl engine gost >/dev/null 2>&1 && echo "-engine gost" || true)
verify() {  # verify FILE SIGNATURE
  openssl cms -verify $engine -binary -inform DER -in "$2" -content "$1" -out /dev/null \
    -CAfile ../trust.pem -no-CApath -no-CAstore -purpose any -crl_check_all -signer ../signer.pem
  openssl x509 -in ../signer.pem -noout -subject -nameopt utf8
}

verify manifest.sha256 manifest.sha256.p7s

find . -type f ! -path './manifest.sha256' ! -path './manifest.sha256.p7s' | cut -c3- |
  LC_ALL=C sort | while IFS= read -r file; do openssl dgst -sha256 -r "$file"; done |
  diff - manifest.sha256

for signature in signatures/*.p7s; do
  [ -f "$signature" ] || continue
  name=${signature#signatures/}
  verify "documents/${name%.*.p7s}" "$signature"
done

for pdf in documents/*.pdf; do
  report=$(pdfsig -nocert "$pdf" 2>&1 || true)
  case $report in
    *"Digest Mismatch"* | *"Signature is Invalid"*) echo "$report"; exit 1 ;;
    *"Signature #"*"Total document signed"*"Signature is Valid"*) echo "$report" ;;
    *"Signature #"*) echo "$report"; exit 1 ;;
  esac
done
echo OK
